#include "analysis/curves/stc.h"

#include <algorithm>
#include <cmath>

#include "analysis/diagnose.h"
#include "analysis/physics.h"

namespace manysuns {
namespace {

constexpr double kNegligibleWarmingK = 0.1;
/// Even a junction at its radiative limit loses this much Voc for each kelvin at 1 sun.
constexpr double kLeastVocFallVPerK = 1e-3;

}  // namespace

IvPoints StcCorrector::correct(const PreparedCurve& curve, const Measurement& measurement, std::optional<double> rs_ohm,
                               const StcOptions& options, Diagnostics& diagnostics) {
  const auto refuse = [&](const auto& kind, auto... values) {
    diagnose(diagnostics, kind, values...);
    return IvPoints{};
  };
  if (!measurement.temperature_c) return refuse(kinds::kStcNeedsTemperature);
  if (!curve.suns) return refuse(kinds::kStcNeedsLight);
  if (!curve.short_circuit || !(curve.short_circuit->isc_a > 0)) return refuse(kinds::kStcNeedsIsc);
  // Within this much of 1 sun, leaving Rs out costs under 0.01 % of the power.
  constexpr double kNegligibleLight = 2e-3;
  if (!rs_ohm && std::abs(*curve.suns - 1) > kNegligibleLight) {
    return refuse(kinds::kStcNeedsRs);
  }

  const double one_sun_a = curve.short_circuit->isc_a / *curve.suns;
  const double light_shift_a = one_sun_a - curve.short_circuit->isc_a;
  const double warming_k = kStandardTemperatureC - *measurement.temperature_c;
  const double stretch = warming_k / (*measurement.temperature_c + kZeroCelsiusK);
  const double zero_kelvin_v = junctions_in_series(measurement) * options.epsilon_v;
  if (curve.voc_v && std::abs(warming_k) > kNegligibleWarmingK) {
    const double junction_v = curve.voc_v->value / junctions_in_series(measurement);
    const double fall_v_per_k = (options.epsilon_v - junction_v) / (*measurement.temperature_c + kZeroCelsiusK);
    if (fall_v_per_k <= 0) return refuse(kinds::kStcNeedsJunctions, junction_v, options.epsilon_v);
    if (fall_v_per_k < kLeastVocFallVPerK)
      diagnose(diagnostics, kinds::kStcOtherMaterial, junction_v, options.epsilon_v);
  }
  const IvPoints iv = moved_.find_points(curve, 1.0, measurement.area_cm2, [&](double& voltage_v, double& current_a) {
    voltage_v -= rs_ohm.value_or(0) * light_shift_a;
    voltage_v += stretch * (voltage_v - zero_kelvin_v);
    current_a += light_shift_a + options.alpha_per_k * one_sun_a * warming_k;
  });
  for (const Diagnostic& moved : moved_.diagnostics()) {
    if (std::ranges::find(diagnostics, moved.code, &Diagnostic::code) != diagnostics.end()) continue;
    Diagnostic& added = diagnostics.add() = moved;
    added.text.insert(0, kinds::kAtStandardConditions);
    if (added.in_doubt != Doubt::kNothing) added.in_doubt = Doubt::kStc;
  }
  return iv;
}

}  // namespace manysuns
