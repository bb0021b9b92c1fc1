// Checks the staircases against the sweeps, which are slower.
//
// A part of the cell behind a crack or a poor probe charges through that resistance, in up to milliseconds. It cannot
// follow a staircase, which therefore reads the Rs of the rest. The corrected sweeps do see it: sweep_gap.h measures
// how far the two differ, and rs_blend.h makes one Rs of both. Where a gap passes `kTellingGap`, the surface is
// withdrawn.
//
//   unevenness = 1 − R_small / Rs
//
// R_small is the staircases' Rs for small currents at Id. So this is the share of Rs that appears only when the whole
// current flows, and for long. It also shows a crack in a cell that stores so little that it follows the staircases.
#pragma once

#include "analysis/flash/stepped_curves.h"
#include "analysis/flash/sweep_correction.h"
#include "manysuns/analysis.h"

namespace manysuns {

/// From here on, one Rs does not describe a whole curve.
inline constexpr double kClearUnevenness = 0.1;

/// Settles Rs at the maximum power point, the sigmas and the unevenness. Returns whether the staircases hold.
/// `result` needs its `charge`.
bool reconcile_with_sweeps(const Measurement& measurement, const SweepCorrector& sweeps, const SteppedCurves& stepped,
                           Analysis& result);

/// For a flash whose Rs comes from sweeps at several intensities, with nothing to check them against. Its unevenness
/// is how far Rs rises with the current.
void widen_for_sweeps_alone(Analysis& result);

}  // namespace manysuns
