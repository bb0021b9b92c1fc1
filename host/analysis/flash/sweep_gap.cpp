#include "analysis/flash/sweep_gap.h"

#include <algorithm>
#include <cmath>

#include "analysis/flash/warming.h"
#include "analysis/physics.h"

namespace manysuns {
namespace {

/// A slow part only ever adds to Rs. A gap that is clearly negative, or whose sigma passes this, tells of a sweep that
/// was too fast.
constexpr double kMostGapSigma = 0.08;

/// A bin's noise is mostly undone by its neighbours', so a wide fit gains far more than it would on other points.
std::optional<Estimate> sweep_voltage_at(const SteadySweep& sweep, double photocurrent_a, double junction_a,
                                         double rs_ohm, double most_charging_a) {
  constexpr double kWindow = 2.5;
  PowerSums sums(-1, 1, 0);
  bool above = false;
  bool below = false;
  for (std::size_t i = 0; i < sweep.current_a.size(); ++i) {
    const double here_a = photocurrent_a - sweep.current_a[i];
    if (here_a * kWindow < junction_a || here_a > junction_a * kWindow) continue;
    (here_a > junction_a ? above : below) = true;
    sums.add(std::log(here_a / junction_a), sweep.voltage_v[i]);
  }
  if (!above || !below) return std::nullopt;
  const LocalFit fit(sums, std::clamp<std::size_t>(sums.count / 2, 1, kMaxFitDegree));
  const std::size_t degree = fit.needed_degree(std::min<std::size_t>(fit.top_degree(), 2));
  const Polynomial voltage_v = fit.polynomial(degree);
  const auto next = std::clamp<std::size_t>(
      std::ranges::find_if(sweep.voltage_v, [&](double v) { return v > voltage_v(0); }) - sweep.voltage_v.begin(), 1,
      sweep.voltage_v.size() - 1);
  const double bins_v = square(sweep.voltage_v[next] - sweep.voltage_v[next - 1]) / (16 * voltage_v.slope(0));
  if (!(bins_v >= 0) || sweep.charging_a[next] > most_charging_a) return std::nullopt;
  const double spread_v = square(sweep.charging_a[next] * rs_ohm / 3) / (2 * voltage_v.slope(0));
  return Estimate{voltage_v(0), fit.scatter(degree) * fit.leverage(degree, 0) + square(bins_v) + square(spread_v)};
}

}  // namespace

std::optional<Estimate> gap_at(double junction_a, const Measurement& measurement, const SweepCorrector& sweeps,
                               const SteppedCurves& stepped) {
  const SteadySweep* lit = sweeps.nearest_one_sun();
  const SteadySweep* dark = sweeps.dark();
  if (lit == nullptr || dark == nullptr || !stepped.covers(junction_a)) return std::nullopt;
  const double photocurrent_a = stepped.photocurrent_a(lit->suns);
  const double rs_ohm = stepped.rs_between(0, photocurrent_a, junction_a).value;
  const double drop_v = rs_ohm * photocurrent_a;
  const auto lit_v = sweep_voltage_at(*lit, photocurrent_a, junction_a, rs_ohm, photocurrent_a);
  const auto dark_v = sweep_voltage_at(*dark, stepped.photocurrent_a(0), junction_a, rs_ohm, photocurrent_a);
  if (!lit_v || !dark_v || !(drop_v > 0)) return std::nullopt;
  const double warming_v = volts_per_kelvin(measurement, dark_v->value) * warming_k(measurement, lit->turn, dark->turn);
  const Estimate gap{(dark_v->value - lit_v->value - warming_v) / drop_v - 1,
                     (dark_v->variance + lit_v->variance + square(kWarmingDoubt * warming_v)) / square(drop_v)};
  const bool makes_sense = gap.value > -kTellingGap && gap.variance < square(kMostGapSigma * (1 + gap.value));
  return makes_sense ? std::optional(gap) : std::nullopt;
}

}  // namespace manysuns
