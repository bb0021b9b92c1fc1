#pragma once

#include <vector>

#include "analysis/curves/curve_family.h"
#include "analysis/curves/open_circuit.h"
#include "analysis/resistance/rs_at_mpp.h"
#include "analysis/resistance/turek.h"
#include "manysuns/analysis.h"
#include "manysuns/measurement.h"

namespace manysuns {

/// From prepared curves to the points of the curve, the Rs surface and Rs at the maximum power point.
class Extractor {
 public:
  explicit Extractor(const TurekOptions& options) : options_(options) {}

  /// The points come from `curves`, and Rs from `rs_curves`. It starts the diagnostics anew.
  void extract(const Measurement& measurement, const CurveFamily& curves, const CurveFamily& rs_curves,
               Analysis& result);

  [[nodiscard]] double short_circuit_rs_ohm() const { return turek_.short_circuit_rs_ohm(); }
  [[nodiscard]] double shunt_s() const { return turek_.shunt_s(); }

 private:
  TurekOptions options_;
  OpenCircuitReader series_;
  TurekExtractor turek_;
  RsAtMpp rs_at_mpp_;
  std::vector<double> scratch_;
};

}  // namespace manysuns
