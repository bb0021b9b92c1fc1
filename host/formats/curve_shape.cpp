#include "formats/curve_shape.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "analysis/median.h"

namespace manysuns {

double largest_size(std::span<const double> values) {
  return std::abs(std::ranges::max(values, {}, [](double x) { return std::abs(x); }));
}

double typical_near(std::span<const double> values, std::size_t index) {
  const std::size_t count = std::min<std::size_t>(values.size(), values.size() < 12 ? 1 : 3);
  const std::size_t first = std::min(index - std::min(index, count / 2), values.size() - count);
  std::array<double, 3> few{};
  std::ranges::copy(values.subspan(first, count), few.begin());
  return median(std::span(few).first(count));
}

double current_near_zero_volts(const Curve& curve) {
  const auto nearest = std::ranges::min_element(curve.voltage_v, {}, [](double v) { return std::abs(v); });
  return typical_near(curve.current_a, static_cast<std::size_t>(nearest - curve.voltage_v.begin()));
}

double sort_and_merge(Curve& curve) {
  if (std::ranges::adjacent_find(curve.voltage_v, std::greater_equal{}) == curve.voltage_v.end()) return 0;
  std::vector<std::pair<double, double>> points;
  points.reserve(curve.voltage_v.size());
  for (std::size_t i = 0; i < curve.voltage_v.size(); ++i) points.emplace_back(curve.voltage_v[i], curve.current_a[i]);
  std::ranges::sort(points);
  curve.voltage_v.clear();
  curve.current_a.clear();
  double gap_a = 0;
  for (std::size_t begin = 0, end = 0; begin < points.size(); begin = end) {
    double excess_a = 0;
    for (; end < points.size() && points[end].first == points[begin].first; ++end)
      excess_a += points[end].second - points[begin].second;
    gap_a = std::max(gap_a, points[end - 1].second - points[begin].second);
    curve.voltage_v.push_back(points[begin].first);
    curve.current_a.push_back(points[begin].second + excess_a / static_cast<double>(end - begin));
  }
  return gap_a;
}

}  // namespace manysuns
