#pragma once

#include "analysis/curves/curve_family.h"
#include "analysis/curves/moved_curve.h"
#include "manysuns/analysis.h"
#include "manysuns/measurement.h"
#include "manysuns/options.h"

namespace manysuns {

/// Moves a curve to 1 sun and 25 °C by procedure 4 of IEC 60891, and finds its points anew.
class StcCorrector {
 public:
  /// `rs_ohm` is needed only where the light differs from 1 sun.
  IvPoints correct(const PreparedCurve& curve, const Measurement& measurement, std::optional<double> rs_ohm,
                   const StcOptions& options, Diagnostics& diagnostics);

 private:
  MovedCurve moved_;
};

}  // namespace manysuns
