// One Rs at the maximum power point, from the staircases, which are exact on an even cell, and the sweeps, which are
// noisier but see a slow part. All doubts below are fractions of Rs.
//
// The gap (sweep_gap.h) holds the dark sweep's own drop. Its resistance lies between `dark_rs_ohm` and (1 + gap) times
// that, so the sweeps give
//
//   sweep_rs = B + (B − dark_rs·(1 + gap/2))·Id/I        B = dark_to_lit·(1 + gap)
//   Rs       = staircase_rs + weight·(sweep_rs − staircase_rs)
//   weight   = likely_error² / (likely_error² + sweep_noise²)
//
// `likely_error` is how far the staircases are probably off: the gap, or twice the second gap, each as far as it stands
// out from its sigma. `possible_error` is how far they can be off: twice the second gap with its sigma. The variance is
//
//   ((1 − weight)·staircase_error)² + (weight·sweep_noise)² + missed² + dark_doubt²
//
// `staircase_error` is the possible error, as far as the sweeps do not rule it out. `missed` is what a dark sweep that
// is too fast does not show, and `dark_doubt` the range of the dark sweep's own drop.
#pragma once

#include <optional>

#include "analysis/curves/junction_curve.h"

namespace manysuns {

/// The least `likely_error`. The regions of a sound cell differ by some per cent in both resistance and recombination.
inline constexpr double kSoundGap = 0.003;

struct BlendInputs {
  /// At the maximum power point. Where it is given, so is the second.
  std::optional<Estimate> gap;
  /// At a higher junction current, where a sweep is far more exact.
  std::optional<Estimate> second_gap;
  /// These three come from the staircases.
  Estimate staircase_rs_ohm;
  double dark_to_lit_ohm = 0;
  double dark_rs_ohm = 0;
  /// Id/I.
  double junction_per_current = 0;
  /// How far the staircases' Rs changes with the current, and how far their voltage trails it, as fractions of Rs.
  double bend = 0;
  double reactance = 0;
  /// The dark sweep's charging current, as a fraction of Ig.
  double charging_share = 0;
};

Estimate blend_rs(const BlendInputs& in);

/// A positive gap, as far as it stands out from so many of its sigmas and from a further doubt.
double clear_part(const std::optional<Estimate>& gap, double sigmas, double further_doubt = 0);

}  // namespace manysuns
