#include "analysis/flash/unevenness.h"

#include <algorithm>
#include <cmath>

#include "analysis/diagnose.h"
#include "analysis/flash/rs_blend.h"
#include "analysis/flash/sweep_gap.h"
#include "analysis/physics.h"
#include "analysis/resistance/surface.h"

namespace manysuns {
namespace {

constexpr double kTellingSigmas = 4;
/// As parts of Ig: the currents of R_small, a sound cell's junction current at its maximum power, and the second one.
constexpr double kSmallCurrent = 0.3;
constexpr double kUsualPlace = 0.05;
constexpr double kSecondPlace = 0.3;
/// A part of Ig that no sound cell loses at short circuit, or gains in slope there by the light alone.
constexpr double kCutOff = 0.02;
/// Beyond this, an Rs that the sweeps cannot confirm is not given.
constexpr double kGrossUnevenness = 0.15;

bool is_telling(const std::optional<Estimate>& gap) {
  return gap && gap->value > std::max(kTellingGap, kTellingSigmas * std::sqrt(gap->variance));
}

double charging_a_at(const SteadySweep* dark, double junction_a) {
  if (dark == nullptr) return 0;
  const auto point = std::ranges::find_if(dark->current_a, [&](double current_a) { return -current_a > junction_a; });
  return point != dark->current_a.end() ? dark->charging_a[point - dark->current_a.begin()] : 0;
}

/// A part that is cut off moves the maximum power point to where it is bypassed, but shows at a sound cell's.
double bend_of(const SteppedCurves& stepped, double light_a) {
  const double junction_a = std::max(kUsualPlace * light_a, stepped.least_junction_a());
  const double small_ohm = stepped.rs_between(0, kSmallCurrent * light_a, junction_a).value;
  const double whole_ohm = stepped.rs_between(junction_a, light_a, junction_a).value;
  return 1 - std::min(small_ohm, whole_ohm) / std::max({small_ohm, whole_ohm, 1e-30});
}

/// Whether the short-circuit current falls well short of the photocurrent, and by an unknown amount. Widens its sigma.
bool is_cut_off(const SweepCorrector& sweeps, double light_a, IvPoints& iv) {
  const auto slope_of = [&](const SteadySweep* sweep) {
    const auto fit = sweep != nullptr ? fit_short_circuit(sweep->voltage_v, sweep->current_a, *iv.vmp_v) : std::nullopt;
    return fit ? std::optional(Estimate{fit->conductance_s(0), fit->slope_variance_s2}) : std::nullopt;
  };
  const auto lit = slope_of(sweeps.nearest_one_sun());
  const auto dark = slope_of(sweeps.dark());
  const double excess_s = lit && dark ? lit->value - dark->value : 0;
  const bool conducts = excess_s * *iv.vmp_v > kCutOff * light_a &&
                        square(excess_s) > square(kTellingSigmas) * (lit->variance + dark->variance);
  const double mismatch_a = std::abs(iv.isc_a.value_or(light_a) - light_a);
  if (!conducts && mismatch_a < kCutOff * light_a) return false;
  iv.sigma_isc_a = std::hypot(iv.sigma_isc_a, mismatch_a);
  return true;
}

/// Of Rs, from no current to Imp, in the column nearest the maximum power point. Only what stands out from the noise.
std::optional<double> rise_with_current(const RsSurface& surface, const IvPoints& iv) {
  const std::size_t width = surface.junction_a.size();
  if (width == 0) return std::nullopt;
  const auto distance_a = [&](double junction_a) { return std::abs(junction_a - (*iv.isc_a - *iv.imp_a)); };
  const auto column = static_cast<std::size_t>(std::ranges::min_element(surface.junction_a, {}, distance_a) -
                                               surface.junction_a.begin());
  PowerSums sums(0, *iv.isc_a, 0);
  for (std::size_t row = 0, at = column; row < surface.rows.size(); ++row, at += width) {
    if (surface.weight[at] > 0) sums.add(surface.rows[row].photocurrent_a, surface.rs_ohm[at], surface.weight[at]);
  }
  if (sums.count < 2) return 0;
  const LocalFit line(sums, 1);
  if (line.top_degree() == 0) return 0;
  return (line.polynomial(1).slope(0) - 2 * std::sqrt(line.slope_leverage(1, 0))) * *iv.imp_a;
}

void set_unevenness(double share, Analysis& result) {
  const double unevenness = result.turek.unevenness.emplace(std::clamp(share, 0.0, 1.0));
  // The slow part is charged off its steady state on both branches, and the two errors cancel only to first order.
  IvPoints& iv = result.iv;
  iv.sigma_pmp_w = std::hypot(iv.sigma_pmp_w, *iv.pmp_w * result.charge->size * unevenness / 4);
}

/// A part that only just follows the staircases bends their Rs, and may leave no gap. How much of the bend is lag is
/// unknown, so half of what passes a telling gap counts as doubt.
void doubt_a_bent_rs(Analysis& result) {
  TurekResult& turek = result.turek;
  const double excess = std::max(*turek.unevenness - kTellingGap, 0.0);
  turek.sigma_rs_mpp_ohm = std::hypot(turek.sigma_rs_mpp_ohm, *turek.rs_mpp_ohm * excess / 2);
  if (turek.unevenness > kClearUnevenness) {
    diagnose(result.diagnostics, kinds::kUnevenBent, 100 * *turek.unevenness);
  }
}

}  // namespace

bool reconcile_with_sweeps(const Measurement& measurement, const SweepCorrector& sweeps, const SteppedCurves& stepped,
                           Analysis& result) {
  TurekResult& turek = result.turek;
  IvPoints& iv = result.iv;
  const double light_a = stepped.photocurrent_a(*iv.suns);
  if (is_cut_off(sweeps, light_a, iv)) {
    set_unevenness(1, result);
    withdraw(turek.surface);
    turek.rs_mpp_ohm.reset();
    diagnose(result.diagnostics, kinds::kPartCutOff);
    return false;
  }
  if (!(turek.rs_mpp_ohm > 0) || !stepped.has_columns()) return true;
  const double junction_a = light_a - *iv.imp_a;
  // A strong shunt costs the dimmest staircases.
  const double checked_a = std::max(junction_a, stepped.least_junction_a());
  const auto second = gap_at(std::max(kSecondPlace * light_a, checked_a), measurement, sweeps, stepped);
  // A dark sweep that fails where it is at its best is not trusted elsewhere.
  const auto gap = second ? gap_at(checked_a, measurement, sweeps, stepped) : std::nullopt;
  const Estimate small_ohm = stepped.rs_between(0, kSmallCurrent * light_a, checked_a);

  const BlendInputs found{.gap = gap,
                          .second_gap = second,
                          .staircase_rs_ohm = {*turek.rs_mpp_ohm, square(turek.sigma_rs_mpp_ohm)},
                          .dark_to_lit_ohm = stepped.rs_between(0, light_a, checked_a).value,
                          .dark_rs_ohm = stepped.rs_between(0, checked_a, checked_a).value,
                          .junction_per_current = junction_a / *iv.imp_a,
                          .bend = bend_of(stepped, light_a),
                          .reactance = std::abs(stepped.reactance_ohm(checked_a)) / *turek.rs_mpp_ohm,
                          .charging_share = charging_a_at(sweeps.dark(), checked_a) / light_a};
  const Estimate rs_ohm = blend_rs(found);
  turek.rs_mpp_ohm = rs_ohm.value;
  turek.sigma_rs_mpp_ohm = std::sqrt(rs_ohm.variance + small_ohm.variance);
  // A front end's filters trail too, so the reactance counts only where the sweeps cannot speak.
  const double slow_share = second ? std::max(clear_part(second, 2), clear_part(gap, 3)) : found.reactance;
  set_unevenness(std::max({1 - small_ohm.value / rs_ohm.value, slow_share / (1 + slow_share), found.bend}), result);
  if (!second) {
    diagnose(result.diagnostics, kinds::kRsUnchecked);
  }

  const bool unchecked_and_uneven = !gap && turek.unevenness > kGrossUnevenness;
  if (!is_telling(gap) && !is_telling(second) && !unchecked_and_uneven) {
    // The sweeps confirm the surface only as closely as they measure the gap.
    const Estimate seen = second.value_or(Estimate{});
    widen_points(std::hypot(kSoundGap, std::max(slow_share, seen.value), std::sqrt(seen.variance)), turek.surface);
    doubt_a_bent_rs(result);
    return true;
  }
  withdraw(turek.surface);
  turek.rs_source = RsSource::kSweeps;
  if (!gap) turek.rs_mpp_ohm.reset();
  diagnose(result.diagnostics, kinds::kUnevenSlow, 100 * *turek.unevenness,
           gap ? kinds::kRsFromSweeps : kinds::kDarkSweepTooFast);
  return false;
}

// The correction is exact to first order in its size, so what it leaves goes with the square.
void widen_for_sweeps_alone(Analysis& result) {
  const double fraction = std::hypot(kSoundGap, square(result.charge->size));
  TurekResult& turek = result.turek;
  widen_points(fraction, turek.surface);
  turek.sigma_rs_mpp_ohm = std::hypot(turek.sigma_rs_mpp_ohm, fraction * turek.rs_mpp_ohm.value_or(0));
  if (const auto rise = turek.rs_mpp_ohm > 0 ? rise_with_current(turek.surface, result.iv) : std::nullopt)
    set_unevenness(*rise / *turek.rs_mpp_ohm, result);
}

}  // namespace manysuns
