#include "files/repair/signs.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "files/curves/curve_shape.h"
#include "files/repair/lit_or_dark.h"

namespace manysuns::readers {
namespace {

struct Signs {
  double voltage = 1;
  double current = 1;
};

// A passive junction draws more as its voltage rises, which fixes the sense of the current. The side on which the
// device delivers power, or in the dark conducts, then fixes that of the leads.
Signs find_signs(const Curve& curve, bool light_from_name) {
  // Of Isc: the sweep never reaches the knee.
  constexpr double kFlat = 0.05;
  // Isc over the largest current.
  constexpr double kLit = 0.01;
  constexpr double kClearlyMore = 3;
  // A dark sweep to negative voltages alone is a forward one, unless it goes further than a junction can.
  constexpr double kMostForwardV = 1;
  const std::size_t last = curve.voltage_v.size() - 1;
  const double low_v = curve.voltage_v.front();
  const double high_v = curve.voltage_v.back();
  const double low_a = typical_near(curve.current_a, 0);
  const double high_a = typical_near(curve.current_a, last);
  const double zero_a = current_near_zero_volts(curve);
  if (std::abs(high_a - low_a) < kFlat * std::abs(zero_a))
    return {-low_v > kClearlyMore * high_v ? -1.0 : 1.0, zero_a < 0 ? -1.0 : 1.0};
  const double sense = high_a > low_a ? -1 : 1;
  const double least_share = curve.suns != 0 ? kLit : (light_from_name ? kBeyondUsualOffset : kBeyondAnyOffset);
  const bool lit = std::abs(zero_a) > least_share * largest_size(curve.current_a);
  const bool reversed =
      low_v < 0 && (lit           ? sense * zero_a < 0
                    : high_v <= 0 ? low_v > -kMostForwardV
                                  : std::abs(low_a / low_v) > kClearlyMore * std::abs(high_a / high_v));
  return reversed ? Signs{-1, -sense} : Signs{1, sense};
}

void scale(std::vector<double>& values, double factor) {
  for (double& value : values) value *= factor;
}

void apply(const Signs& signs, Sweep& sweep) {
  scale(sweep.curve.voltage_v, signs.voltage);
  scale(sweep.curve.current_a, signs.current);
  if (signs.voltage > 0) return;
  std::ranges::reverse(sweep.curve.voltage_v);
  std::ranges::reverse(sweep.curve.current_a);
  if (sweep.order != Direction::kUnknown)
    sweep.order = sweep.order == Direction::kForward ? Direction::kReverse : Direction::kForward;
}

/// Labs turn the lit curve over and leave the dark one, or the other way round. Noise does not rise so steadily.
bool rises_like_a_junction(const Curve& curve) {
  constexpr std::size_t kPointsJudged = 8;
  // Of the largest current, and of the way that the last points go up and down.
  constexpr double kLeastRise = 0.5;
  constexpr double kSteady = 0.9;
  const std::vector<double>& current_a = curve.current_a;
  const std::size_t last = current_a.size() - 1;
  if (last < kPointsJudged || curve.voltage_v.back() <= 0) return false;
  const double rise_a = typical_near(current_a, last) - typical_near(current_a, 0);
  double path_a = 0;
  for (std::size_t i = last - kPointsJudged; i < last; ++i) path_a += std::abs(current_a[i + 1] - current_a[i]);
  return rise_a > kLeastRise * largest_size(current_a) &&
         current_a[last] - current_a[last - kPointsJudged] > kSteady * path_a;
}

}  // namespace

void orient(FileReading& reading) {
  constexpr double kWeightOfDarkCurrent = 1e-3;
  Flash& flash = reading.flash;
  // One file has one convention, and its brightest curve shows it best.
  Curve witness;
  const double top_suns = flash.suns.empty() ? 0 : std::ranges::max(flash.suns);
  for (std::size_t i = 0; i < flash.suns.size(); ++i) {
    if (flash.suns[i] < kBrightPartOfFlash * top_suns) continue;
    witness.voltage_v.push_back(flash.voltage_v[i]);
    witness.current_a.push_back(flash.current_a[i]);
  }
  sort_and_merge(witness);
  const Curve* clearest = witness.voltage_v.size() >= kLeastPointsOfCurve ? &witness : nullptr;
  const auto clarity = [](const Curve& c) {
    return std::abs(current_near_zero_volts(c)) + kWeightOfDarkCurrent * largest_size(c.current_a);
  };
  double most = clearest != nullptr ? clarity(witness) : -1;
  for (const Sweep& sweep : reading.sweeps) {
    if (const double own = clarity(sweep.curve); own > most) std::tie(clearest, most) = std::pair(&sweep.curve, own);
  }
  for (Series& series : reading.series) {
    for (auto* values : {&series.points.voc_v, &series.points.isc_a}) {
      if (std::accumulate(values->begin(), values->end(), 0.0) < 0) scale(*values, -1);
    }
  }
  for (ShortCircuitPoint& point : reading.short_circuit) point.isc_a = std::abs(point.isc_a);
  if (clearest == nullptr) return;

  const Signs signs = find_signs(*clearest, std::ranges::any_of(reading.sweeps, &Sweep::light_from_name));
  reading.note.sign = signs.current * signs.voltage > 0 ? "current is positive when delivered"
                                                        : "the load's convention, so the current is negated";
  if (signs.voltage < 0) reading.note.sign += "; the leads are reversed, so both are negated";
  scale(flash.voltage_v, signs.voltage);
  scale(flash.current_a, signs.current);
  for (Sweep& sweep : reading.sweeps) {
    apply(signs, sweep);
    if (!rises_like_a_junction(sweep.curve)) continue;
    scale(sweep.curve.current_a, -1);
    reading.warn(kinds::kOtherSign, sweep.name);
  }
}

}  // namespace manysuns::readers
