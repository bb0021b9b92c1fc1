#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "support/json.h"

namespace manysuns::spc {

inline constexpr std::array<std::string_view, 5> kChartKinds{"xbar-r", "xbar-s", "individuals", "ewma", "p"};

struct ChartOptions {
  /// Empty picks by the subgroup's size.
  std::string kind;
  std::size_t subgroup = 1;
  /// How many subgroups, from the first, fix the limits. Empty is all.
  std::optional<std::size_t> baseline;
  std::optional<double> lsl;
  std::optional<double> usl;
  std::vector<int> rules{1, 2, 3, 4, 5, 6, 7, 8};
  double ewma_weight = 0.2;
  /// So many of the missing values only fill smaller subgroups up.
  std::size_t fillers = 0;
};

/// A textbook chart with limits at 3 sigma, as `manysuns spc` prints it. A p chart takes values of 0 and 1.
/// NaN is a missing value, which keeps its place in its subgroup. Throws where the values cannot make such a chart.
Json make_chart(std::span<const double> values, ChartOptions options);

/// A p chart of lots, each with its count of rejects and its size. A subgroup is so many lots together.
Json make_p_chart(std::span<const double> counts, std::span<const double> sizes, ChartOptions options);

}  // namespace manysuns::spc
