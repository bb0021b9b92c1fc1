#include "analysis/stc.h"

#include <algorithm>
#include <cmath>

#include "analysis/iv_points.h"
#include "analysis/physics.h"

namespace manysuns {

IvPoints StcCorrector::correct(const PreparedCurve& curve, const Measurement& measurement, std::optional<double> rs_ohm,
                               const StcOptions& options, Warnings& warnings) {
  const auto refuse = [&](const char* reason) {
    warn(warnings, "No correction to standard conditions: {}.", reason);
    return IvPoints{};
  };
  if (!measurement.temperature_c) return refuse("the temperature is not given");
  if (!curve.suns) return refuse("the intensity is not given");
  if (!curve.short_circuit || !(curve.short_circuit->isc_a > 0)) return refuse("the curve has no Isc");
  // Within this much of 1 sun, leaving Rs out costs under 0.01 % of the power.
  constexpr double kNegligibleLight = 2e-3;
  if (!rs_ohm && std::abs(*curve.suns - 1) > kNegligibleLight) {
    return refuse("correcting the light needs Rs, and Rs needs a second intensity");
  }

  const double one_sun_a = curve.short_circuit->isc_a / *curve.suns;
  const double light_shift_a = one_sun_a - curve.short_circuit->isc_a;
  const double warming_k = kStandardTemperatureC - *measurement.temperature_c;
  const double stretch = warming_k / (*measurement.temperature_c + kZeroCelsiusK);
  const double zero_kelvin_v = measurement.cells_in_series * options.epsilon_v;
  voltage_v_.clear();
  current_a_.clear();
  for (std::size_t i = 0; i < curve.voltage_v.size(); ++i) {
    const double voltage = curve.voltage_v[i] - rs_ohm.value_or(0) * light_shift_a;
    voltage_v_.push_back(voltage + stretch * (voltage - zero_kelvin_v));
    current_a_.push_back(curve.current_a[i] + light_shift_a + options.alpha_per_k * one_sun_a * warming_k);
  }
  moved_.clear();
  moved_.add(1.0, voltage_v_, current_a_);
  moved_.prepare(false);

  own_warnings_.clear();
  const IvPoints iv = find_iv_points(moved_.curves().front(), measurement.area_cm2, scratch_, own_warnings_);
  for (const std::string& text : own_warnings_.items()) {
    if (std::ranges::find(warnings.items(), text) == warnings.items().end()) {
      warn(warnings, "At standard conditions: {}", text);
    }
  }
  return iv;
}

}  // namespace manysuns
