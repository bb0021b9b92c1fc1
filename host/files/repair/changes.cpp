#include "files/repair/changes.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "files/curves/curve_shape.h"
#include "files/file_reading.h"

namespace manysuns::readers {
namespace {

/// A jump of the current between two flat stretches.
struct Step {
  /// The last point of the stretch below, and the first of the one above.
  std::size_t below = 0;
  std::size_t above = 0;
};

double range_of_values(std::span<const double> values) {
  const auto [low, high] = std::ranges::minmax(values);
  return high - low;
}

/// The first step, from the low voltages up, that `wanted` accepts.
template <class Wanted>
std::optional<Step> find_step(const Curve& curve, Wanted wanted) {
  constexpr std::size_t kFlatPoints = 3;
  // A lamp or a shutter may take a few points.
  constexpr std::size_t kMostPointsWithin = 3;
  // Over the range of each flat stretch.
  constexpr double kLeastContrast = 20;
  constexpr double kLeastShareOfOwnCurrent = 0.03;
  // A meter makes small steps in a dark curve, where it changes its range.
  constexpr double kLeastShareOfLargestCurrent = 0.01;
  const std::span<const double> current_a = curve.current_a;
  const std::size_t size = current_a.size();
  const double least_a = kLeastShareOfLargestCurrent * largest_size(current_a);
  const auto scatter_from = [&](std::size_t first) { return range_of_values(current_a.subspan(first, kFlatPoints)); };
  for (std::size_t below = kFlatPoints - 1; below + kFlatPoints < size; ++below) {
    for (std::size_t above = below + 1; above <= std::min(below + 1 + kMostPointsWithin, size - kFlatPoints); ++above) {
      const double jump_a = std::abs(current_a[above] - current_a[below]);
      const double own_a = std::max(std::abs(current_a[above]), std::abs(current_a[below]));
      if (jump_a <= least_a || jump_a < kLeastShareOfOwnCurrent * own_a) continue;
      const double scatter_a = std::max(scatter_from(below + 1 - kFlatPoints), scatter_from(above));
      if (jump_a > kLeastContrast * scatter_a && wanted(Step{below, above})) return Step{below, above};
    }
  }
  return std::nullopt;
}

/// Whether the current keeps its new level for long, unlike in a burst of noise or a meter's last digit.
bool stays_apart(std::span<const double> current_a, const Step& step) {
  constexpr std::size_t kPointsJudged = 8;
  const auto below = current_a.first(step.below + 1).last(std::min(kPointsJudged, step.below + 1));
  const auto above = current_a.subspan(step.above).first(std::min(kPointsJudged, current_a.size() - step.above));
  const auto [below_low, below_high] = std::ranges::minmax(below);
  const auto [above_low, above_high] = std::ranges::minmax(above);
  return below_high < above_low || above_high < below_low;
}

}  // namespace

std::optional<LightStep> drop_before_light_step(Curve& curve) {
  // Of the voltage at the far end. Isc can still be extrapolated from the first. A step before the second may as well
  // be the knee of a sparse curve, seen with reversed leads.
  constexpr double kLatestStep = 0.15;
  constexpr double kEarliestStep = -0.5;
  // Of the current behind the step: how far it must then fall, for that side to hold the knee.
  constexpr double kLeastFall = 0.25;
  // Of the range of the currents that are kept. The side without the junction's knee is flat.
  constexpr double kWidestFlatSide = 0.25;
  const std::span<const double> voltage_v = curve.voltage_v;
  const std::span<const double> current_a = curve.current_a;
  const auto drops = [&](const Step& step, bool low_side) {
    const double sense = low_side ? 1 : -1;
    const std::size_t last_dropped = low_side ? step.below : step.above;
    const std::size_t first_kept = low_side ? step.above : step.below;
    const double far_v = sense * (low_side ? voltage_v.back() : voltage_v.front());
    // A bypass diode also gives more current towards short circuit, but never only in reverse bias.
    const bool dimmer = std::abs(current_a[last_dropped]) < std::abs(current_a[first_kept]);
    const bool near_zero =
        sense * voltage_v[first_kept] <= kLatestStep * far_v && sense * voltage_v[last_dropped] > kEarliestStep * far_v;
    if (!(far_v > 0 && near_zero) || (!dimmer && sense * voltage_v[last_dropped] > 0)) return false;
    const double low_a = range_of_values(current_a.first(step.below + 1));
    const double high_a = range_of_values(current_a.subspan(step.above));
    const auto [dropped_a, kept_a] = low_side ? std::pair(low_a, high_a) : std::pair(high_a, low_a);
    return dropped_a < kWidestFlatSide * kept_a && kept_a > kLeastFall * std::abs(current_a[first_kept]);
  };
  const std::optional<Step> step = find_step(
      curve, [&](const Step& own) { return stays_apart(current_a, own) && (drops(own, true) || drops(own, false)); });
  if (!step) return std::nullopt;
  const bool low_side = drops(*step, true);
  const std::size_t begin = low_side ? 0 : step->below + 1;
  const std::size_t end = low_side ? step->above : voltage_v.size();
  const LightStep found{voltage_v[low_side ? step->above : step->below], end - begin};
  drop_points(curve, [&](std::size_t index) { return index >= begin && index < end; });
  return found;
}

std::optional<double> find_rising_step(const Curve& curve) {
  const std::optional<Step> step = find_step(curve, [&](const Step& own) {
    return curve.current_a[own.above] > curve.current_a[own.below] && stays_apart(curve.current_a, own);
  });
  return step ? std::optional(curve.voltage_v[step->above]) : std::nullopt;
}

std::size_t drop_behind_turn(Curve& curve) {
  constexpr std::size_t kLeastPointsBehind = 3;
  // Of the highest voltage. A tracer that waits at open circuit scatters by less.
  constexpr double kLeastRetreat = 0.02;
  // Of Isc, and of the highest voltage: the turn and all behind it lie beyond the knee.
  constexpr double kKnee = 0.5;
  // Of Isc: how far the last point behind the turn lies below the way out, and the scatter at open circuit.
  constexpr double kLeastGap = 0.15;
  constexpr double kScatter = 0.005;
  const double isc_a = current_near_zero_volts(curve);
  const double turn_v = curve.voltage_v.back();
  const double turn_a = curve.current_a.back();
  if (!(isc_a > 0 && turn_v > 0 && std::abs(turn_a) < kKnee * isc_a)) return 0;
  const auto is_behind = [&](std::size_t i) {
    return curve.voltage_v[i] > kKnee * turn_v && curve.voltage_v[i] < turn_v &&
           curve.current_a[i] < turn_a + kScatter * isc_a;
  };
  std::size_t first = 0;
  while (first < curve.voltage_v.size() && !is_behind(first)) ++first;
  if (first == 0 || first == curve.voltage_v.size() || curve.voltage_v[first] > (1 - kLeastRetreat) * turn_v ||
      curve.current_a[first - 1] - curve.current_a[first] < kLeastGap * isc_a)
    return 0;
  Curve way_out = curve;
  const std::size_t count = drop_points(way_out, is_behind);
  // The points of several curves that are mixed still zigzag without these.
  if (count < kLeastPointsBehind || way_out.voltage_v.size() < kLeastPointsOfCurve || zigzags(way_out)) return 0;
  curve = std::move(way_out);
  return count;
}

}  // namespace manysuns::readers
