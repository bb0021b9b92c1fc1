#pragma once

#include <vector>

#include "analysis/curves/junction_law.h"
#include "analysis/diagnose.h"
#include "analysis/evidence.h"
#include "analysis/methods/method_inputs.h"

namespace manysuns {

/// Picks from the curves what the published methods need, and fills `Analysis::methods`.
class MethodApplier {
 public:
  void apply(const Evidence& evidence, const JunctionLaw& junction_law, Analysis& result);

 private:
  std::optional<LitCurve> describe(const PreparedCurve* curve);
  void collect_resistor_curves(const Measurement& measurement);
  void collect_shifted_points(const CurveFamily& family, double junction_a);
  void collect_short_circuits(const Evidence& evidence);

  CurveFamily resistor_family_;
  std::vector<double> resistors_ohm_;
  std::vector<LitCurve> with_resistor_;
  std::vector<const PreparedCurve*> by_isc_;
  std::vector<double> shifted_isc_a_;
  std::vector<double> shifted_v_;
  std::vector<ShortCircuitPoint> short_circuits_;
  std::vector<double> scratch_;
  Diagnostics ignored_;
};

}  // namespace manysuns
