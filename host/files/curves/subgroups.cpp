#include "files/curves/subgroups.h"

#include <algorithm>
#include <cmath>

#include "files/tables/bounds.h"
#include "support/error.h"

namespace manysuns {

Subgroups arrange_subgroups(const ColumnReading& reading) {
  const std::size_t rows = reading.columns.front().size();
  const auto subgroup_of = [&](std::size_t row) { return reading.subgroups.empty() ? row : reading.subgroups[row]; };
  std::vector<std::size_t> sizes;
  for (std::size_t row = 0; row < rows; ++row) {
    if (subgroup_of(row) == sizes.size()) sizes.push_back(0);
    sizes[subgroup_of(row)] += reading.columns.size();
  }
  Subgroups arranged{.size = sizes.empty() ? 1 : std::ranges::max(sizes)};
  if (sizes.size() * arranged.size > tables::kMostFields) {
    fail("{} subgroups of up to {} values pass the limit of {} fields", sizes.size(), arranged.size,
         tables::kMostFields);
  }
  arranged.values.assign(sizes.size() * arranged.size, NAN);
  arranged.fillers = arranged.values.size() - rows * reading.columns.size();
  std::ranges::fill(sizes, 0);
  for (std::size_t row = 0; row < rows; ++row) {
    const std::size_t subgroup = subgroup_of(row);
    for (const std::vector<double>& column : reading.columns)
      arranged.values[subgroup * arranged.size + sizes[subgroup]++] = column[row];
  }
  return arranged;
}

}  // namespace manysuns
