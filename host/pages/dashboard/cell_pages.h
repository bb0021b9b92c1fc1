#pragma once

#include <cstdint>
#include <string>

#include "pages/report/html.h"

namespace manysuns {

struct TitledBody {
  std::string title;
  Html body;
};

/// A stored cell's verdict, with its curves where they are still kept. Throws where there is no such cell.
TitledBody cell_body(const std::string& folder, std::int64_t seq);

/// The cells that have this name or a part of it, or this number.
Html found_cells_body(const std::string& folder, const std::string& name);

}  // namespace manysuns
