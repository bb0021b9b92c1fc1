#pragma once

#include <string_view>
#include <vector>

#include "files/tables/table.h"

namespace manysuns::tables {

/// Every run of rows with numbers, in one pass. Lists of settings and small tables of results are blocks too.
/// Throws only past a limit.
std::vector<Block> find_blocks(std::string_view text, std::string_view file, const Dialect& dialect);

}  // namespace manysuns::tables
