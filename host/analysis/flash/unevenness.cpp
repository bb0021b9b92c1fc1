#include "analysis/flash/unevenness.h"

#include <algorithm>
#include <cmath>

#include "analysis/flash/warming.h"
#include "analysis/physics.h"
#include "analysis/resistance/surface.h"
#include "analysis/diagnose.h"

namespace manysuns {
namespace {

constexpr double kTellingSigmas = 4;
/// As parts of Ig: the currents of R_small, a sound cell's junction current at its maximum power, and the second one.
constexpr double kSmallCurrent = 0.3;
constexpr double kUsualPlace = 0.05;
constexpr double kSecondPlace = 0.3;
/// h: a few milliamperes of hum beside a junction current of half an ampere.
constexpr double kHumGap = 0.007;
/// The least p. The regions of a sound cell differ by some per cent in both resistance and recombination.
constexpr double kSoundGap = 0.003;
/// A part of Ig that no sound cell loses at short circuit, or gains in slope there by the light alone.
constexpr double kCutOff = 0.02;
/// Beyond this, an Rs that the sweeps cannot confirm is not given.
constexpr double kGrossUnevenness = 0.15;
/// A part whose time constant is τ hides ω·τ times its reactance. This allows for one that needs half a staircase.
constexpr double kHiddenPerReactance = 1.5;
/// A dark sweep that charges with half of Ig is no slower than the part that it is to show, and may miss all of it.
constexpr double kMissedPerHaste = 2;
/// A slow part only ever adds to Rs. A gap that is clearly negative, or whose sigma passes this, tells of a sweep that
/// was too fast.
constexpr double kMostGapSigma = 0.08;

/// A bin's noise is mostly undone by its neighbours', so a wide fit gains far more than it would on other points.
std::optional<Estimate> sweep_voltage_at(const SteadySweep& sweep, double photocurrent_a, double junction_a,
                                         double rs_ohm, double most_charging_a) {
  constexpr double kWindow = 2.5;
  PowerSums sums(-1, 1, 0);
  bool above = false;
  bool below = false;
  for (std::size_t i = 0; i < sweep.current_a.size(); ++i) {
    const double here_a = photocurrent_a - sweep.current_a[i];
    if (here_a * kWindow < junction_a || here_a > junction_a * kWindow) continue;
    (here_a > junction_a ? above : below) = true;
    sums.add(std::log(here_a / junction_a), sweep.voltage_v[i]);
  }
  if (!above || !below) return std::nullopt;
  const LocalFit fit(sums, std::clamp<std::size_t>(sums.count / 2, 1, kMaxFitDegree));
  const std::size_t degree = fit.needed_degree(std::min<std::size_t>(fit.top_degree(), 2));
  const Polynomial voltage_v = fit.polynomial(degree);
  const auto next = std::clamp<std::size_t>(
      std::ranges::find_if(sweep.voltage_v, [&](double v) { return v > voltage_v(0); }) - sweep.voltage_v.begin(), 1,
      sweep.voltage_v.size() - 1);
  const double coarse_v = square(sweep.voltage_v[next] - sweep.voltage_v[next - 1]) / (16 * voltage_v.slope(0));
  if (!(coarse_v >= 0) || sweep.charging_a[next] > most_charging_a) return std::nullopt;
  const double hasty_v = square(sweep.charging_a[next] * rs_ohm / 3) / (2 * voltage_v.slope(0));
  return Estimate{voltage_v(0), fit.scatter(degree) * fit.leverage(degree, 0) + square(coarse_v) + square(hasty_v)};
}

bool is_telling(const std::optional<Estimate>& gap) {
  return gap && gap->value > std::max(kTellingGap, kTellingSigmas * std::sqrt(gap->variance));
}

/// The square of a gap, as far as it stands out from so many of its sigmas.
double excess_of(const std::optional<Estimate>& gap, double sigmas, double unseen = 0) {
  if (!gap || gap->value < 0) return 0;
  return std::max(square(gap->value) - square(sigmas) * gap->variance - 4 * square(unseen), 0.0);
}

/// What the staircases and the sweeps say at the maximum power point.
struct Findings {
  std::optional<Estimate> gap;
  std::optional<Estimate> second_gap;
  /// A, R_staircases and R_dark.
  Estimate stairs_ohm;
  double spanning_ohm = 0;
  double dark_ohm = 0;
  /// Id/I.
  double share = 0;
  double bend = 0;
  /// As a fraction of Rs.
  double reactance = 0;
  /// Ic/Ig in the dark sweep.
  double haste = 0;
};

Estimate weigh(const Findings& found) {
  const auto& [gap, second, stairs_ohm, spanning_ohm, dark_ohm, share, bend, reactance, haste] = found;
  const double own = stairs_ohm.variance / square(stairs_ohm.value);
  const double likely = own + std::max({square(kSoundGap), 4 * excess_of(second, 2), excess_of(gap, 3, kHumGap)});
  const double from_second = second ? 4 * (square(std::max(second->value, 0.0)) + second->variance) : 0;
  const double unseen = second ? std::min(kMissedPerHaste * haste, 1.0) : 1;
  const double possible = std::max(likely, from_second);
  const double hidden = kHiddenPerReactance * reactance;
  if (!gap) return {stairs_ohm.value, std::max(possible, square(unseen * hidden)) * square(stairs_ohm.value)};

  const double both_ohm = spanning_ohm * (1 + gap->value);
  const double shift_ohm = both_ohm + (both_ohm - dark_ohm * (1 + gap->value / 2)) * share - stairs_ohm.value;
  const double of_sweeps = gap->variance + square(kHumGap);
  const double weight = likely / (likely + of_sweeps);
  const double left = std::max(std::min(possible, of_sweeps), square(shift_ohm / stairs_ohm.value) - of_sweeps);
  const double dark_doubt_ohm = std::max(weight * std::abs(gap->value) * dark_ohm, bend * both_ohm / 2) * share;
  const double missed = unseen * std::max({gap->value, second->value, hidden}) / (1 + std::max(gap->value, 0.0));
  return {stairs_ohm.value + weight * shift_ohm,
          (square(1 - weight) * left + square(weight) * of_sweeps + square(missed)) * square(stairs_ohm.value) +
              square(dark_doubt_ohm)};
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

std::optional<Estimate> gap_at(double junction_a, const Measurement& measurement, const SweepCorrector& sweeps,
                               const SteppedCurves& stepped) {
  const SteadySweep* lit = sweeps.nearest_one_sun();
  const SteadySweep* dark = sweeps.dark();
  if (lit == nullptr || dark == nullptr || !stepped.covers(junction_a)) return std::nullopt;
  const double photocurrent_a = stepped.photocurrent_a(lit->suns);
  const double rs_ohm = stepped.rs_between(0, photocurrent_a, junction_a).value;
  const double drop_v = rs_ohm * photocurrent_a;
  const auto lit_v = sweep_voltage_at(*lit, photocurrent_a, junction_a, rs_ohm, photocurrent_a);
  const auto dark_v = sweep_voltage_at(*dark, stepped.photocurrent_a(0), junction_a, rs_ohm, photocurrent_a);
  if (!lit_v || !dark_v || !(drop_v > 0)) return std::nullopt;
  const double warming_v = volts_per_kelvin(measurement, dark_v->value) * warming_k(measurement, lit->turn, dark->turn);
  const Estimate gap{(dark_v->value - lit_v->value - warming_v) / drop_v - 1,
                     (dark_v->variance + lit_v->variance + square(kWarmingDoubt * warming_v)) / square(drop_v)};
  const bool makes_sense = gap.value > -kTellingGap && gap.variance < square(kMostGapSigma * (1 + gap.value));
  return makes_sense ? std::optional(gap) : std::nullopt;
}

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

  const Findings found{.gap = gap,
                       .second_gap = second,
                       .stairs_ohm = {*turek.rs_mpp_ohm, square(turek.sigma_rs_mpp_ohm)},
                       .spanning_ohm = stepped.rs_between(0, light_a, checked_a).value,
                       .dark_ohm = stepped.rs_between(0, checked_a, checked_a).value,
                       .share = junction_a / *iv.imp_a,
                       .bend = bend_of(stepped, light_a),
                       .reactance = std::abs(stepped.reactance_ohm(checked_a)) / *turek.rs_mpp_ohm,
                       .haste = charging_a_at(sweeps.dark(), checked_a) / light_a};
  const Estimate rs_ohm = weigh(found);
  turek.rs_mpp_ohm = rs_ohm.value;
  turek.sigma_rs_mpp_ohm = std::sqrt(rs_ohm.variance + small_ohm.variance);
  // A front end's filters trail too, so the reactance counts only where the sweeps cannot speak.
  const double hidden = second ? std::sqrt(std::max(excess_of(second, 2), excess_of(gap, 3))) : found.reactance;
  set_unevenness(std::max({1 - small_ohm.value / rs_ohm.value, hidden / (1 + hidden), found.bend}), result);
  if (!second) {
    diagnose(result.diagnostics, kinds::kRsUnchecked);
  }

  const bool unchecked_and_uneven = !gap && turek.unevenness > kGrossUnevenness;
  if (!is_telling(gap) && !is_telling(second) && !unchecked_and_uneven) {
    // The sweeps confirm the surface only as closely as they measure the gap.
    const Estimate seen = second.value_or(Estimate{});
    widen_points(std::hypot(kSoundGap, std::max(hidden, seen.value), std::sqrt(seen.variance)), turek.surface);
    doubt_a_bent_rs(result);
    return true;
  }
  withdraw(turek.surface);
  turek.rs_source = RsSource::kSweeps;
  if (!gap) turek.rs_mpp_ohm.reset();
  diagnose(result.diagnostics, kinds::kUnevenSlow, 100 * *turek.unevenness, gap ? kinds::kRsFromSweeps : kinds::kDarkSweepTooFast);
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
