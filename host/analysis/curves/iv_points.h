#pragma once

#include <optional>
#include <vector>

#include "analysis/curves/curve_family.h"
#include "manysuns/analysis.h"

namespace manysuns {

struct CurvePoints {
  IvPoints iv;
  /// The doubt about where on the curve the maximum lies.
  double imp_variance_a2 = 0;
};

/// Isc, Voc and the maximum power point of a lit curve, each from a local fit, and what follows from them.
CurvePoints find_iv_points(const PreparedCurve& curve, std::optional<double> area_cm2, std::vector<double>& scratch,
                           Diagnostics& diagnostics);

}  // namespace manysuns
