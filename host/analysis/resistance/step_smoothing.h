#pragma once

#include <span>

#include "analysis/curves/voc_fit.h"
#include "manysuns/analysis.h"

namespace manysuns {

/// The maximum of a string often lies at the corner of a step, where Rs changes by a tenth within a volt, and a few
/// points do not show where the corner is. So this moves `rs_ohm` onto a line through the pairs of the five nearest
/// points, read where a parabola through their powers has its top. On a smooth or a dense curve that changes little.
/// The whole change is added to the variance.
void smooth_over_steps(const PreparedCurve& curve, const IvPoints& iv, double photocurrent_a,
                       std::span<const OpenCircuitPoint> series, VocFitter& voc_fitter, Estimate& rs_ohm);

}  // namespace manysuns
