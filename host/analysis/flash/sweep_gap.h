// How much more Rs the sweeps see than the staircases. At one junction current Id, the dark sweep and the lit one
// differ by the drop over Rs, and so do two levels of a staircase:
//
//   gap = (dark_v − lit_v − warming_v) / (Ig·R) − 1
//
// Ig is the lit sweep's photocurrent, `warming_v` the effect of the warming between the sweeps (warming.h), and R the
// staircases' Rs between the same two lights. On an even cell the gap is zero. Its variance holds the sweeps' noise,
// the doubt about the warming, and two terms with m = dV/d ln(Id):
//
//   bins_v   = w²/(16·m)            a part of what bins of width w did to the curve
//   spread_v = (Ic·Rs/3)²/(2·m)     from the voltages that the charging current Ic spreads across the cell
#pragma once

#include <optional>

#include "analysis/flash/stepped_curves.h"
#include "analysis/flash/sweep_correction.h"

namespace manysuns {

inline constexpr double kTellingGap = 0.05;

/// Empty unless both sweeps are corrected and slow enough, and they and the staircases cover this junction current.
std::optional<Estimate> gap_at(double junction_a, const Measurement& measurement, const SweepCorrector& sweeps,
                               const SteppedCurves& stepped);

}  // namespace manysuns
