#pragma once

#include <optional>
#include <vector>

#include "analysis/curves/curve_family.h"

namespace manysuns {

struct PowerPoint {
  double voltage_v = 0;
  double current_a = 0;
  double variance_w2 = 0;
  /// The doubt about where on the curve the maximum lies. Zero for a curve that is not `as_measured`.
  double place_variance_a2 = 0;
  /// No smooth fit agreed with the best points.
  bool at_kink = false;

  [[nodiscard]] double power_w() const { return voltage_v * current_a; }
};

/// From a local fit that agrees with the measured points. Empty where the sweep does not pass through a maximum.
std::optional<PowerPoint> find_maximum_power(const PreparedCurve& curve, std::vector<double>& scratch);

}  // namespace manysuns
