// Voc against the light, from points that may be dense and noisy or few and exact.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "analysis/curves/open_circuit.h"

namespace manysuns {

struct FittedVoc {
  Estimate voc_v;
  /// dVoc/d ln(Isc).
  double log_slope_v = 0;
  /// It rests on enough points, on both sides, to show their noise.
  bool dense = false;
};

class VocFitter {
 public:
  /// The points must be sorted by current. Empty where they do not come near this current.
  std::optional<FittedVoc> fit(std::span<const OpenCircuitPoint> points, double isc_a);

  /// The variance by which the points lie off a smooth line, beyond their own. It is what whole curves differ by, from
  /// a drift of temperature or of the meter, and no single curve shows it.
  double scatter_v2(std::span<const OpenCircuitPoint> points, double shunt_s);

 private:
  std::vector<double> x_;
  std::vector<double> voc_v_;
  std::vector<double> roughness_v2_;
};

/// Appends the open circuit of each lit curve that has one, and sorts all points by current.
void add_open_circuits(const CurveFamily& family, std::vector<OpenCircuitPoint>& points);

/// What the diode carries at open circuit, where that is most of the current.
std::optional<double> diode_current_a(const OpenCircuitPoint& point, double shunt_s);

}  // namespace manysuns
