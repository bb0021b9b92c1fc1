#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "files/tables/row_shape.h"
#include "files/tables/table.h"

namespace manysuns::tables {

/// What stands right above the first whole row of a block.
struct Top {
  std::vector<Heading> headings;
  /// So many of the last lines are rows already, though they lack a number or have text in its place.
  std::size_t flawed_rows = 0;
};

/// `above` are the lines since the block before, without the blank ones. It moves `scout`.
Top read_top(Grid& scout, std::span<const Place> above, const RowShape& shape);

}  // namespace manysuns::tables
