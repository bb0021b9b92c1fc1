#include "files/curves/curve_shape.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "analysis/numerics/median.h"

namespace manysuns::readers {

double largest_size(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

double typical_near(std::span<const double> values, std::size_t index) {
  const std::size_t count = std::min<std::size_t>(values.size(), values.size() < kLeastPointsForSpikes ? 1 : 3);
  const std::size_t first = std::min(index - std::min(index, count / 2), values.size() - count);
  std::array<double, 3> few{};
  std::ranges::copy(values.subspan(first, count), few.begin());
  return median(std::span(few).first(count));
}

double current_near_zero_volts(const Curve& curve) {
  auto nearest = std::ranges::lower_bound(curve.voltage_v, 0.0);
  if (nearest == curve.voltage_v.end() || (nearest != curve.voltage_v.begin() && -nearest[-1] <= *nearest)) --nearest;
  return typical_near(curve.current_a, static_cast<std::size_t>(nearest - curve.voltage_v.begin()));
}

RoughPoints rough_points(const Curve& curve) {
  // Of Voc.
  constexpr double kFlatPartStart = -0.1;
  constexpr double kFlatPartEnd = 0.2;
  constexpr double kLatestStart = 0.3;
  // Isc over the forward current. Between the two, a lit curve delivers up to a good part of its last voltage.
  constexpr double kSurelyLit = 0.02;
  constexpr double kDimmestLit = 1e-6;
  constexpr double kLeastVocOfDimCurve = 0.3;
  const std::vector<double>& voltage_v = curve.voltage_v;
  const std::vector<double>& current_a = curve.current_a;
  RoughPoints rough{.isc_a = current_near_zero_volts(curve)};
  std::size_t peak = 0;
  for (std::size_t i = 0; i < voltage_v.size(); ++i) {
    if (voltage_v[i] <= 0 || voltage_v[i] * current_a[i] <= rough.pmp_w) continue;
    rough.pmp_w = voltage_v[i] * current_a[i];
    rough.vmp_v = voltage_v[i];
    peak = i;
  }
  if (!(rough.pmp_w > 0 && rough.isc_a > 0)) return rough;
  std::size_t last = peak;
  while (last + 1 < current_a.size() && current_a[last + 1] > 0) ++last;
  rough.voc_v = voltage_v[last];
  if (last + 1 < current_a.size())
    rough.voc_v += (voltage_v[last + 1] - voltage_v[last]) * current_a[last] / (current_a[last] - current_a[last + 1]);
  // A mean over the flat part, against noise.
  double sum_a = 0;
  double count = 0;
  for (std::size_t i = 0; i < peak && voltage_v[i] < kFlatPartEnd * rough.voc_v; ++i) {
    if (voltage_v[i] < kFlatPartStart * rough.voc_v) continue;
    sum_a += current_a[i];
    ++count;
  }
  if (sum_a > 0) rough.isc_a = sum_a / count;
  const double drawn_a = std::abs(current_a.back());
  rough.lit = rough.isc_a > kSurelyLit * drawn_a ||
              (rough.isc_a > kDimmestLit * drawn_a && rough.voc_v > kLeastVocOfDimCurve * voltage_v.back());
  rough.starts_near_zero = voltage_v.front() < kLatestStart * rough.voc_v;
  rough.whole = rough.starts_near_zero && peak + 1 < voltage_v.size();
  return rough;
}

double distance(const RoughPoints& one, const RoughPoints& other) {
  const auto apart = [](double a, double b) {
    return a == b ? 0 : std::abs(a - b) / std::max(std::abs(a), std::abs(b));
  };
  return std::max({apart(one.isc_a, other.isc_a), apart(one.voc_v, other.voc_v), apart(one.pmp_w, other.pmp_w)});
}

bool zigzags(const Curve& curve) {
  // Together, a rise that is no noise.
  constexpr double kRiseOfIsc = 0.03;
  constexpr double kRiseOfLargest = 0.005;
  constexpr std::size_t kLeastRises = 4;
  constexpr std::size_t kMostPointsPerRise = 8;
  const std::vector<double>& current_a = curve.current_a;
  const double least_a =
      kRiseOfIsc * std::abs(current_near_zero_volts(curve)) + kRiseOfLargest * largest_size(current_a);
  std::size_t rises = 0;
  for (std::size_t i = 1; i < current_a.size(); ++i) rises += current_a[i] - current_a[i - 1] > least_a ? 1 : 0;
  return rises >= kLeastRises && kMostPointsPerRise * rises > current_a.size();
}

CurrentGap sort_and_merge(Curve& curve) {
  if (std::ranges::adjacent_find(curve.voltage_v, std::greater_equal{}) == curve.voltage_v.end()) return {};
  std::vector<std::pair<double, double>> points;
  points.reserve(curve.voltage_v.size());
  for (std::size_t i = 0; i < curve.voltage_v.size(); ++i) points.emplace_back(curve.voltage_v[i], curve.current_a[i]);
  std::ranges::sort(points);
  curve.voltage_v.clear();
  curve.current_a.clear();
  CurrentGap largest;
  for (std::size_t begin = 0, end = 0; begin < points.size(); begin = end) {
    double excess_a = 0;
    for (; end < points.size() && points[end].first == points[begin].first; ++end)
      excess_a += points[end].second - points[begin].second;
    if (const double gap_a = points[end - 1].second - points[begin].second; gap_a > largest.gap_a)
      largest = {gap_a, points[begin].first};
    curve.voltage_v.push_back(points[begin].first);
    curve.current_a.push_back(points[begin].second + excess_a / static_cast<double>(end - begin));
  }
  return largest;
}

}  // namespace manysuns::readers
