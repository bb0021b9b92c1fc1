#pragma once

#include <cstddef>
#include <optional>

#include "analysis/curves/junction_curve.h"
#include "manysuns/analysis.h"

namespace manysuns {

/// Rs at one place on a curve.
struct LocalRs {
  Estimate rs_ohm;
  /// dRs/dI, along the curve.
  double slope_ohm_per_a = 0;
};

/// Fits Rs along one row. The window grows for as long as a parabola explains the points within their sigma, so
/// clean data are interpolated and noisy data are averaged.
std::optional<LocalRs> fit_along_row(const RsSurface& surface, std::size_t row, double junction_a);

/// The row whose photocurrent is nearest to this one. The surface must have a row.
std::size_t nearest_row(const RsSurface& surface, double photocurrent_a);

}  // namespace manysuns
