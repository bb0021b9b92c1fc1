#include "files/repair/bad_points.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "analysis/numerics/median.h"
#include "analysis/numerics/simd.h"
#include "analysis/physics.h"
#include "files/curves/curve_shape.h"

namespace manysuns::readers {
namespace {

using Values = std::span<const double>;

/// As a fraction: how well a source holds its compliance limit.
constexpr double kScatterAtLimit = 2e-4;
/// A limit shows in so many points at least, and leaves so many.
constexpr std::size_t kLeastPointsAtLimit = 3;

bool is_at(double current_a, double limit_a) {
  return std::abs(current_a - limit_a) <= kScatterAtLimit * std::abs(limit_a);
}

/// It has two significant digits at most, as a limit that someone has typed.
bool is_round(double value) {
  constexpr double kRounding = 5e-6;
  if (value == 0) return true;
  const double two_digits = std::abs(value) / std::pow(10, std::floor(std::log10(std::abs(value))) - 1);
  return std::abs(two_digits - std::round(two_digits)) < kRounding;
}

/// The index from which the current stays at its last value.
std::size_t start_of_last_value(const Curve& curve) {
  std::size_t end = curve.current_a.size() - 1;
  while (end > 0 && is_at(curve.current_a[end - 1], curve.current_a.back())) --end;
  return end;
}

/// Whether the neighbourhood of a point becomes far smoother without it. A kink, as of a bypass diode, does not.
bool is_spike(Values voltage_v, Values current_a, std::size_t index, double noise_a) {
  constexpr std::size_t kWindow = 9;
  // In the variance.
  constexpr double kLeastRoughening = 150;
  const std::size_t first = std::min(index - std::min(index, kWindow / 2), voltage_v.size() - kWindow);
  std::vector<double> v(&voltage_v[first], &voltage_v[first] + kWindow);
  std::vector<double> i(&current_a[first], &current_a[first] + kWindow);
  const double with = simd::roughness(v, i);
  v.erase(v.begin() + static_cast<std::ptrdiff_t>(index - first));
  i.erase(i.begin() + static_cast<std::ptrdiff_t>(index - first));
  return with > kLeastRoughening * std::max(simd::roughness(v, i), square(noise_a));
}

}  // namespace

bool ends_clipped(const Curve& curve) {
  // Of the limit: the current was still falling before it.
  constexpr double kLeastLastStep = 2e-3;
  // Of the step of voltage before it: the voltage went on.
  constexpr double kLeastPlateau = 0.5;
  const std::vector<double>& current = curve.current_a;
  const std::size_t end = start_of_last_value(curve);
  return current.back() < 0 && current.size() - end >= 2 && end >= kLeastPointsAtLimit &&
         current[end - 2] - current[end - 1] > kLeastLastStep * std::abs(current.back()) &&
         curve.voltage_v.back() - curve.voltage_v[end] >
             kLeastPlateau * (curve.voltage_v[end - 1] - curve.voltage_v[end - 2]);
}

std::size_t drop_clipped(Curve& curve, double limit_a) {
  // Of the limit, within two points. A diode's current leaves its last digit far more gently.
  constexpr double kLeastFallAtCorner = 0.03;
  constexpr double kMostSteepening = 50;
  constexpr std::size_t kLeastPointsBeforeCorner = 8;
  const std::vector<double>& current = curve.current_a;
  const std::size_t size = current.size();
  const bool at_known_limit =
      limit_a != 0 && is_at(current.back(), limit_a) && start_of_last_value(curve) >= kLeastPointsAtLimit;
  const bool forward = at_known_limit || ends_clipped(curve);
  const std::size_t end = forward ? start_of_last_value(curve) : size;
  // On the flat part, only the sharp corner, or the same limit at the other end, tells clipping from a good shunt.
  std::size_t begin = 1;
  while (begin < end && current[begin] == current.front()) ++begin;
  const bool same_limit = forward && std::abs(current.front() + current.back()) <= kScatterAtLimit * current.front();
  const bool corner = begin + 1 < end && current.front() - current[begin + 1] > kLeastFallAtCorner * current.front() &&
                      current[begin] - current[begin + 1] < kMostSteepening * (current.front() - current[begin]) &&
                      begin >= kLeastPointsBeforeCorner;
  if (!(current.front() > 0 && begin >= kLeastPointsAtLimit && begin + kLeastPointsAtLimit <= end &&
        (same_limit || corner)))
    begin = 0;
  return drop_points(curve, [&](std::size_t k) { return k < begin || k >= end; });
}

std::size_t drop_spikes(Curve& curve) {
  // The least height of a spike: over the noise, and as a share of the current at either end.
  constexpr double kLeastOverNoise = 8;
  constexpr double kLeastOfCurrent = 1e-3;
  // Over that least height.
  constexpr double kStrayEnd = 200;
  const Values voltage_v = curve.voltage_v;
  const Values current_a = curve.current_a;
  const std::size_t size = voltage_v.size();
  if (size < kLeastPointsForSpikes) return 0;
  // How far each point is from the line through its neighbours.
  std::vector<double> off_a(size);
  for (std::size_t k = 1; k + 1 < size; ++k) {
    const double share = (voltage_v[k] - voltage_v[k - 1]) / (voltage_v[k + 1] - voltage_v[k - 1]);
    off_a[k] = std::abs(current_a[k] - std::lerp(current_a[k - 1], current_a[k + 1], share));
  }
  // An end has one neighbour, and counts only where it goes the wrong way.
  off_a.front() = current_a[1] - current_a[0];
  off_a.back() = current_a[size - 1] - current_a[size - 2];
  // Or where it is a round number among others that are not: one point at the compliance limit.
  if (current_a.back() < 0 && is_round(current_a.back()) && !is_round(current_a[size - 2])) off_a.back() = HUGE_VAL;
  std::vector<double> ranked = off_a;
  const double noise_a = std::max(median(ranked), 0.0);
  const double least_a = std::max(
      kLeastOverNoise * noise_a,
      kLeastOfCurrent * std::max(std::abs(typical_near(current_a, 0)), std::abs(typical_near(current_a, size - 1))));
  std::vector<std::size_t> spikes;
  for (std::size_t k = 0; k < size; ++k) {
    // A spike of voltage is sorted to an end, far from any neighbour that it could roughen.
    const bool stray_end = (k == 0 || k + 1 == size) && std::isfinite(off_a[k]) && off_a[k] > kStrayEnd * least_a;
    if (stray_end || (off_a[k] > least_a && is_spike(voltage_v, current_a, k, noise_a / 2))) spikes.push_back(k);
  }
  return drop_points(curve, [&](std::size_t k) { return std::ranges::binary_search(spikes, k); });
}

std::optional<std::pair<double, double>> find_hole_at_maximum(const Curve& curve) {
  // Of Voc, and over the usual step. The knee of a curve is about as wide as the first.
  constexpr double kLeastWidth = 0.15;
  constexpr double kLeastOverUsualStep = 4;
  const Values voltage_v = curve.voltage_v;
  const RoughPoints rough = rough_points(curve);
  if (!rough.whole) return std::nullopt;
  const auto peak = static_cast<std::size_t>(std::ranges::lower_bound(voltage_v, rough.vmp_v) - voltage_v.begin());
  for (std::size_t k = std::max<std::size_t>(peak, 1); k <= peak + 1; ++k) {
    const double width_v = voltage_v[k] - voltage_v[k - 1];
    if (width_v < kLeastWidth * rough.voc_v) continue;
    std::vector<double> steps_v;
    for (std::size_t i = 1; i < voltage_v.size(); ++i) steps_v.push_back(voltage_v[i] - voltage_v[i - 1]);
    if (width_v > kLeastOverUsualStep * median(steps_v)) return std::pair(voltage_v[k - 1], voltage_v[k]);
  }
  return std::nullopt;
}

}  // namespace manysuns::readers
