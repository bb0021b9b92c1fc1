#include "files/curves/sweep_cuts.h"

#include <algorithm>
#include <cmath>

namespace manysuns::readers {
namespace {

using Rows = std::span<const std::uint32_t>;

constexpr std::size_t kLeastPoints = 5;
// Of the range of all voltages.
constexpr double kShortestSweep = 0.4;
constexpr double kLeap = 0.4;
constexpr double kLeastMove = 0.1;
constexpr double kLeastTurn = 0.25;
/// Of a sweep's farthest voltage.
constexpr double kNearShortCircuit = 0.25;

double range_of(Rows rows, const tables::Column& voltage) {
  const auto [low, high] = std::ranges::minmax(rows, {}, [&](std::uint32_t row) { return voltage[row]; });
  return voltage[high] - voltage[low];
}

/// It covers much of the range, comes near short circuit, and has no leap, as a spike of voltage would make.
bool is_whole_sweep(Rows rows, const tables::Column& voltage, double range) {
  if (rows.size() < kLeastPoints || range_of(rows, voltage) < kShortestSweep * range) return false;
  const auto [nearest, farthest] =
      std::ranges::minmax(rows, {}, [&](std::uint32_t row) { return std::abs(voltage[row]); });
  const auto leaps = [&](std::uint32_t a, std::uint32_t b) {
    return std::abs(voltage[a] - voltage[b]) > kLeap * range;
  };
  return std::abs(voltage[nearest]) <= kNearShortCircuit * std::abs(voltage[farthest]) &&
         std::ranges::adjacent_find(rows, leaps) == rows.end();
}

Direction order_of(double sense) {
  return sense == 0 ? Direction::kUnknown : (sense > 0 ? Direction::kForward : Direction::kReverse);
}

}  // namespace

std::vector<Cut> cut_into_sweeps(Rows rows, const tables::Column& voltage) {
  const double range = range_of(rows, voltage);
  const auto at = [&](std::size_t index) { return voltage[rows[index]]; };
  std::vector<Cut> cuts;
  std::size_t begin = 0;
  std::size_t extreme = 0;
  double sense = 0;
  const auto cut = [&](std::size_t end, std::size_t next_begin) {
    cuts.push_back({rows.subspan(begin, end - begin), order_of(sense)});
    begin = next_begin;
    return is_whole_sweep(cuts.back().rows, voltage, range);
  };
  for (std::size_t i = 1; i < rows.size(); ++i) {
    if (sense == 0) {
      if (std::abs(at(i) - at(begin)) > kLeastMove * range) sense = at(i) > at(begin) ? 1 : -1;
      extreme = i;
    } else if (sense * (at(i - 1) - at(i)) > kLeap * range) {
      if (!cut(i, i)) return {{rows}};
      sense = 0;
    } else if (sense * (at(i) - at(extreme)) >= 0) {
      extreme = i;
    } else if (sense * (at(extreme) - at(i)) > kLeastTurn * range) {
      // Both sweeps keep the turning point, unless it was measured twice.
      if (!cut(at(extreme - 1) == at(extreme) ? extreme : extreme + 1, extreme)) return {{rows}};
      sense = -sense;
      extreme = i;
    }
  }
  if (!cut(rows.size(), 0) && cuts.size() > 1) return {{rows}};
  return cuts;
}

}  // namespace manysuns::readers
