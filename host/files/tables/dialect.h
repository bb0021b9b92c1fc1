#pragma once

#include <string_view>

#include "files/tables/table.h"

namespace manysuns::tables {

/// Reads the start of the text in each dialect, and takes the one under which a header and its rows fit together best.
/// For a spreadsheet's `cells`, only the decimal mark is open.
Dialect choose_dialect(std::string_view text, std::string_view file, bool cells, const LayoutOptions& stated);

}  // namespace manysuns::tables
