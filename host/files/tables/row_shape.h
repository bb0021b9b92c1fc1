#pragma once

#include <cstddef>
#include <vector>

#include "files/tables/grid.h"

namespace manysuns::tables {

/// What the rows of a block have in common, judged from the first few.
struct RowShape {
  /// The columns that usually hold numbers, rising.
  std::vector<std::size_t> keys;
  /// The columns that ever hold anything, rising.
  std::vector<std::size_t> filled;
  /// The usual count of fields.
  std::size_t width = 0;
  /// The first column counts the rows.
  bool numbered = false;
  /// Behind the last line that was looked at.
  std::size_t end_offset = 0;

  /// A shorter row lacks a number.
  [[nodiscard]] std::size_t least_width() const { return keys.empty() ? 0 : keys.back() + 1; }
};

/// What a row holds in some columns.
struct RowFit {
  std::size_t numbers = 0;
  std::size_t texts = 0;
};
RowFit fit_of(const Grid& row, const std::vector<std::size_t>& columns);

/// From the rows of numbers that begin at `place`. It moves `scout`.
RowShape find_row_shape(Grid& scout, Place place);

}  // namespace manysuns::tables
