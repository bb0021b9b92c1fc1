#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "pages/dashboard/cell_pages.h"
#include "store/result_store.h"

namespace manysuns {

/// A lot, or any other choice of cells, for print. Throws where no cell matches, or reading them takes longer than
/// `patience_ns`.
TitledBody lot_report(const std::string& folder, const CellFilter& filter,
                      std::optional<std::int64_t> patience_ns = {});

/// The latest lots, each with a link to its report, and a form for a span of time.
Html lots_body(const std::string& folder);

}  // namespace manysuns
