#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "analysis/numerics/local_fit.h"

namespace manysuns {

/// A curve near 0 V.
struct ShortCircuit {
  /// Current against voltage. It holds from `lowest_v` up.
  Polynomial current_a;
  double lowest_v = 0;
  double isc_a = 0;
  double isc_variance_a2 = 0;
  double slope_variance_s2 = 0;
  /// The scatter of single points.
  double noise_a2 = 0;
  /// The fit's points within the curve, and its degree.
  std::size_t first = 0;
  std::size_t count = 0;
  std::size_t degree = 1;

  /// For a curve whose short-circuit current and slope were measured elsewhere.
  static ShortCircuit known(double isc_a, double conductance_s);

  /// The current where the junction is at 0 V, which is the photocurrent. This is Turek's
  /// Ig = Isc·(1 + Rs/Rp + Rs·F′(0)) without its restriction to first order.
  [[nodiscard]] double photocurrent_a(double rs_ohm) const;
  /// −dI/dV at that same place.
  [[nodiscard]] double conductance_s(double rs_ohm) const;
  /// Whether it bends down towards higher voltages, as a diode makes it.
  [[nodiscard]] bool bends_down() const {
    return degree > 1 && current_a.slope(1e-3 / current_a.x_gain) < current_a.slope(0);
  }
  /// The factor on the variances for points that err alike. It takes the curve that was fitted.
  [[nodiscard]] double serial_factor(std::span<const double> voltage_v, std::span<const double> all_current_a) const;
};

/// The sweep must start below this fraction of the open-circuit voltage, or Isc would be a guess.
inline constexpr double kLatestStart = 0.3;

/// Fits the points near 0 V. Voltages must be sorted; `scale_v` is about the open-circuit voltage.
std::optional<ShortCircuit> fit_short_circuit(std::span<const double> voltage_v, std::span<const double> current_a,
                                              double scale_v);

}  // namespace manysuns
