#pragma once

#include <optional>
#include <string_view>

#include "files/tables/fields.h"

namespace manysuns::tables {

/// Reads the start of the text in each dialect, and takes the one under which a header and its rows fit together best.
/// For a spreadsheet's `cells`, only the decimal mark is open.
Dialect choose_dialect(std::string_view text, std::string_view file, bool cells, std::optional<char> decimal_mark);

}  // namespace manysuns::tables
