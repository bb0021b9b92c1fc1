// A table's values in the order that a chart takes them: one subgroup after another, each of the same size.
#pragma once

#include <cstddef>
#include <vector>

#include "files/curves/column_reading.h"

namespace manysuns {

struct Subgroups {
  std::vector<double> values;
  std::size_t size = 1;
  /// So many of the values are NaN only to fill a smaller subgroup up.
  std::size_t fillers = 0;
};

/// Each row is a subgroup of all its columns, unless the reading names subgroups. Throws where those differ so much in
/// size that they cannot be filled up.
Subgroups arrange_subgroups(const ColumnReading& reading);

}  // namespace manysuns
