#include "analysis/flash/rs_blend.h"

#include <algorithm>
#include <cmath>

#include "analysis/physics.h"

namespace manysuns {
namespace {

/// A few milliamperes of hum beside a junction current of half an ampere. The noise does not show it.
constexpr double kHumGap = 0.007;
/// A part whose time constant is τ hides ω·τ times its reactance. This allows for one that needs half a staircase.
constexpr double kHiddenPerReactance = 1.5;
/// A dark sweep that charges with half of Ig is no slower than the part that it is to show, and may miss all of it.
constexpr double kMissedPerChargingShare = 2;
/// A small part behind a high resistance is too slow for any sweep of a flash, and leaves no gap. Only its reactance
/// shows it, and a part that lags by an eighth of a cycle hides as much as that. This takes it as two sigmas.
constexpr double kMissedPerReactance = 0.5;
/// An even cell trails by about this much too, since its own Rs is distributed.
constexpr double kSoundReactance = 0.01;

}  // namespace

double clear_part(const std::optional<Estimate>& gap, double sigmas, double further_doubt) {
  if (!gap || gap->value < 0) return 0;
  return std::sqrt(std::max(square(gap->value) - square(sigmas) * gap->variance - square(further_doubt), 0.0));
}

Estimate blend_rs(const BlendInputs& in) {
  const double staircase_ohm = in.staircase_rs_ohm.value;
  const std::optional<Estimate>& second = in.second_gap;
  const double likely_error =
      std::hypot(std::sqrt(in.staircase_rs_ohm.variance) / staircase_ohm,
                 std::max({kSoundGap, 2 * clear_part(second, 2), clear_part(in.gap, 3, 2 * kHumGap)}));
  const double possible_error =
      std::max(likely_error, second ? 2 * std::hypot(std::max(second->value, 0.0), std::sqrt(second->variance)) : 0);
  const double missed_share = second ? std::min(kMissedPerChargingShare * in.charging_share, 1.0) : 1;
  const double missed_without_gap =
      std::max({missed_share * kHiddenPerReactance * in.reactance, second ? missed_share * second->value : 0,
                kMissedPerReactance * (in.reactance - kSoundReactance)});
  if (!in.gap) {
    return {staircase_ohm, (square(possible_error) + square(missed_without_gap)) * square(staircase_ohm)};
  }

  const double gap = in.gap->value;
  const double dark_to_lit_ohm = in.dark_to_lit_ohm * (1 + gap);
  const double sweep_ohm =
      dark_to_lit_ohm + (dark_to_lit_ohm - in.dark_rs_ohm * (1 + gap / 2)) * in.junction_per_current;
  const double sweep_noise = std::sqrt(in.gap->variance + square(kHumGap));
  const double weight = square(likely_error) / (square(likely_error) + square(sweep_noise));

  const double clear_difference = std::sqrt(std::max(square(sweep_ohm / staircase_ohm - 1) - square(sweep_noise), 0.0));
  const double staircase_error = std::max(std::min(possible_error, sweep_noise), clear_difference);
  const double missed = std::max(missed_share * gap, missed_without_gap) / (1 + std::max(gap, 0.0));
  const double dark_doubt_ohm =
      std::max(weight * std::abs(gap) * in.dark_rs_ohm, in.bend * dark_to_lit_ohm / 2) * in.junction_per_current;
  const double doubt = std::hypot((1 - weight) * staircase_error, weight * sweep_noise, missed);
  return {std::lerp(staircase_ohm, sweep_ohm, weight), square(doubt * staircase_ohm) + square(dark_doubt_ohm)};
}

}  // namespace manysuns
