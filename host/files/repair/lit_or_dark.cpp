#include "files/repair/lit_or_dark.h"

#include <algorithm>
#include <cmath>

#include "analysis/numerics/simd.h"
#include "analysis/physics.h"
#include "files/curves/curve_shape.h"

namespace manysuns::readers {
namespace {

/// What the curves of a device reach.
struct Largest {
  double current_a = 0;
  double a_per_sun = 0;
};

Largest largest_of(const std::vector<Curve>& curves) {
  Largest top;
  for (const Curve& curve : curves) {
    top.current_a = std::max(top.current_a, largest_size(curve.current_a));
    if (curve.suns > 0 && curve.external_ohm == 0)
      top.a_per_sun = std::max(top.a_per_sun, current_near_zero_volts(curve) / *curve.suns);
  }
  return top;
}

bool lacks_photocurrent(const Curve& curve, const Largest& top) {
  constexpr double kLeastShareOfPhotocurrent = 0.01;
  return curve.suns > 0 && curve.external_ohm == 0 &&
         std::abs(current_near_zero_volts(curve)) < kLeastShareOfPhotocurrent * top.a_per_sun * *curve.suns;
}

bool is_dead(const Curve& curve, const Largest& top) {
  // Of the largest current of all curves: for one that is only noise, one that should be lit, and any other.
  constexpr double kDeadIfNoise = 0.01;
  constexpr double kDeadIfUnlit = 1e-3;
  constexpr double kDead = 1e-7;
  // The largest of many samples of noise is a few sigmas. This is its square, over the variance.
  constexpr double kLargestNoiseSquared = 50;
  constexpr std::size_t kLeastPointsForNoise = 21;
  const double own_a = largest_size(curve.current_a);
  const bool only_noise = curve.voltage_v.size() >= kLeastPointsForNoise &&
                          square(own_a) <= kLargestNoiseSquared * simd::roughness(curve.voltage_v, curve.current_a);
  return own_a < top.current_a * (only_noise ? kDeadIfNoise : (lacks_photocurrent(curve, top) ? kDeadIfUnlit : kDead));
}

/// A photocurrent that is small beside the forward current looks just like a meter's offset.
void warn_of_weak_photocurrent(Reading& reading) {
  // Of Isc. Noise changes its sign from point to point.
  constexpr double kMostScatter = 0.5;
  // Above this share of the forward current, the analysis takes a curve as lit.
  constexpr double kLitInAnalysis = 1e-3;
  const std::vector<Curve>& curves = reading.measurement.curves;
  const auto is_lit = [](const Curve& curve) {
    const RoughPoints rough = rough_points(curve);
    return curve.suns ? curve.suns > 0 : rough.lit || rough.isc_a > kLitInAnalysis * std::abs(curve.current_a.back());
  };
  if (std::ranges::any_of(curves, is_lit)) return;
  for (std::size_t index = 0; index < curves.size(); ++index) {
    const Curve& curve = curves[index];
    const auto first =
        static_cast<std::size_t>(std::ranges::lower_bound(curve.voltage_v, 0.0) - curve.voltage_v.begin());
    const double isc_a = current_near_zero_volts(curve);
    const auto delivers = [&](std::size_t i) {
      return curve.current_a[i] > 0 &&
             (i == first || curve.current_a[i] - curve.current_a[i - 1] < kMostScatter * isc_a);
    };
    std::size_t end = first;
    while (end < curve.current_a.size() && delivers(end)) ++end;
    if (curve.suns || !(isc_a > 0) || end - first < kLeastPointsOfCurve) continue;
    return reading.diagnostics.push_back(about_file(
        reading.notes.front().file,
        diagnostic_of(kinds::kWeakPhotocurrent, name_of_curve(curve, index), isc_a, curve.voltage_v[end - 1])));
  }
}

}  // namespace

void check_darkness(Sweep& sweep, FileReading& reading) {
  Curve& curve = sweep.curve;
  if (curve.suns != 0) return;
  const RoughPoints rough = rough_points(curve);
  if (!rough.lit || zigzags(curve)) return;
  const double share = rough.isc_a / largest_size(curve.current_a);
  if (sweep.light_from_name && (share > kBeyondUsualOffset || sweep.tag.lit)) {
    curve.suns.reset();
    sweep.light_from_name = false;
    reading.warn(kinds::kNameSaysDark);
  } else if (sweep.light_from_name && reading.sweeps.size() == 1) {
    reading.warn(kinds::kWeakPhotocurrent, sweep.name, rough.isc_a, rough.voc_v);
  } else if (rough.whole && share > kBeyondAnyOffset) {
    if (!sweep.own_light && reading.sweeps.size() > 1) return curve.suns.reset();
    reading.warn(kinds::kDarkCurveDelivers, sweep.name);
  }
}

void drop_dead_curves(Reading& reading) {
  std::vector<Curve>& curves = reading.measurement.curves;
  const Largest top = largest_of(curves);
  const auto keep_nearer = [](double& nearest_suns, double suns) {
    if (suns > 0 && std::abs(suns - 1) < std::abs(nearest_suns - 1)) nearest_suns = suns;
  };
  double lost_suns = HUGE_VAL;
  double kept_suns = HUGE_VAL;
  std::size_t index = 0;
  std::vector<Curve> alive;
  for (Curve& curve : curves) {
    const std::string name = name_of_curve(curve, index++);
    const bool dead = is_dead(curve, top);
    const bool unlit = lacks_photocurrent(curve, top);
    keep_nearer(dead || unlit ? lost_suns : kept_suns, curve.suns.value_or(0));
    if (dead || unlit)
      reading.diagnostics.push_back(diagnostic_of(dead ? kinds::kNoCurrent : kinds::kNoPhotocurrent, name));
    if (unlit) curve.suns = 0;
    if (!dead) alive.push_back(std::move(curve));
  }
  curves = std::move(alive);
  if (std::isfinite(kept_suns) && std::abs(lost_suns - 1) + kAsNearToOneSun < std::abs(kept_suns - 1))
    reading.diagnostics.push_back(diagnostic_of(kinds::kMainLightLost, kept_suns, lost_suns));
  warn_of_weak_photocurrent(reading);
}

}  // namespace manysuns::readers
