#pragma once

#include <optional>

#include "files/tables/table.h"

namespace manysuns::tables {

/// The table read sideways: each line of a name and several numbers becomes a column. Nothing, where it has no such
/// lines, or too many. The block's rows are no lines of the text, and all carry the number of its first.
std::optional<Block> turn_table(const Table& table);

}  // namespace manysuns::tables
