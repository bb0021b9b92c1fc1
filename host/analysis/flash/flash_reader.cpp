#include "analysis/flash/flash_reader.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/curves/shunt.h"
#include "analysis/diagnose.h"
#include "analysis/flash/reverse_current.h"
#include "analysis/flash/unevenness.h"
#include "analysis/physics.h"

namespace manysuns {
namespace {

/// Where one branch's power is off by more than this fraction, the correction's own error passes about 0.1 %.
constexpr double kLargestTrustedCorrection = 0.4;

}  // namespace

void FlashReader::load_curves(const Measurement& measurement, CurveFamily& curves) const {
  curves.clear();
  curves.add_plain(measurement.curves);
  for (const SteadySweep& sweep : sweeps_.sweeps()) {
    // Beside staircases, a run that only rises is the cell charging up for the first of them.
    if (has_staircases_ && correct_charge_ && !sweep.corrected) continue;
    curves.add(sweep.suns, sweep.voltage_v, sweep.current_a);
  }
  curves.prepare(!measurement.open_circuit.empty());
}

// V + I·Rs must rise along a sweep. On a cracked cell, Rs at the maximum power point can pass the whole slope at open
// circuit, which is the brightest staircase's Rs and at least half of kT/q over its current.
double FlashReader::largest_series_ohm(const Measurement& measurement) const {
  if (!has_staircases_) return HUGE_VAL;
  const Staircase& brightest = staircases_.all().back();
  return std::max(brightest.rough_rs_ohm, 0.0) +
         thermal_voltage_v(kStandardTemperatureC, junctions_in_series(measurement)) / (2 * brightest.junction_a);
}

// Returns whether the correction and Rs came to agree.
bool FlashReader::correct_and_extract(const Measurement& measurement, Extractor& extractor, CurveFamily& curves,
                                      Analysis& result) {
  constexpr int kMostRounds = 20;
  constexpr int kPatientRounds = 4;
  // Staircases hardly depend on the sweeps, and their own first Rs is near enough as a rule.
  const double tolerance = has_staircases_ ? 0.04 : 1e-3;
  const double largest_ohm = largest_series_ohm(measurement);
  double rs_ohm = has_staircases_ ? std::min(staircases_.rough_rs_ohm(), largest_ohm) : 0;
  double pmp_w = 0;
  for (int round = 0; round < kMostRounds; ++round) {
    sweeps_.reduce(measurement.flash, runs_, rs_ohm, correct_charge_);
    load_curves(measurement, curves);
    if (has_staircases_) {
      stepped_.make(staircases_, runs_.levels_suns(), sweeps_.nearest_one_sun(), flash_shunt_s(curves, scratch_));
    }
    extractor.extract(measurement, curves, has_staircases_ ? stepped_.family() : curves, result);
    const double next_ohm = std::clamp(result.turek.rs_mpp_ohm.value_or(rs_ohm), 0.0, largest_ohm);
    if (std::abs(next_ohm - std::exchange(rs_ohm, next_ohm)) <= tolerance * next_ohm) return true;
    // A damaged cell's Rs may jump to and fro, while its power is known well enough to reject it.
    const double last_w = std::exchange(pmp_w, result.iv.pmp_w.value_or(0));
    if (has_staircases_ && round >= kPatientRounds && std::abs(pmp_w - last_w) < 1e-3 * pmp_w) return true;
  }
  return false;
}

void FlashReader::judge_correction(bool settled, Analysis& result) const {
  const auto one_way = std::ranges::count(sweeps_.sweeps(), false, &SteadySweep::corrected);
  if (one_way > 0 && !has_staircases_) {
    diagnose(result.diagnostics, kinds::kOneWaySweeps, static_cast<int>(one_way));
  }
  const SteadySweep* sweep = sweeps_.nearest_one_sun();
  if (sweep == nullptr || !result.iv.pmp_w || result.iv.suns != sweep->suns) return;
  const double pmp_w = *result.iv.pmp_w;
  const double size = std::max(std::abs(sweep->rising_pmp_w - pmp_w), std::abs(sweep->falling_pmp_w - pmp_w)) / pmp_w;
  const bool too_fast = size > kLargestTrustedCorrection || !settled;
  result.charge = {sweep->rising_pmp_w, sweep->falling_pmp_w, size, too_fast};
  if (too_fast) {
    diagnose(result.diagnostics, kinds::kFlashTooFast, 100 * size);
  } else if (!result.turek.rs_mpp_ohm && size > 0.005) {
    diagnose(result.diagnostics, kinds::kCorrectionRough, 100 * size);
  }
}

void FlashReader::read(const Measurement& measurement, Extractor& extractor, CurveFamily& curves, Analysis& result) {
  runs_.find(measurement.flash);
  staircases_hold_ = has_staircases_ = staircases_.find(measurement.flash, runs_);
  const bool settled = correct_and_extract(measurement, extractor, curves, result);
  find_reverse_currents(measurement.flash, runs_, result.reverse);
  if (result.reverse.size() == 1) {
    diagnose(result.diagnostics, kinds::kOneReverseCurrent, result.reverse.front().voltage_v);
  }
  if (!correct_charge_) return diagnose(result.diagnostics, kinds::kCorrectionOff);
  judge_correction(settled, result);
  if (!result.charge) return;
  if (has_staircases_) {
    staircases_hold_ = reconcile_with_sweeps(measurement, sweeps_, stepped_, result);
  } else {
    widen_for_sweeps_alone(result);
  }
}

std::optional<Drops> FlashReader::drops(const IvPoints& iv) const {
  if (!staircases_hold_ || !iv.imp_a || !iv.suns) return std::nullopt;
  const double light_a = stepped_.photocurrent_a(*iv.suns);
  const double junction_a = light_a - *iv.imp_a;
  const auto drop_v = [&](double from_a, double at_a) -> std::optional<double> {
    if (!stepped_.covers(at_a)) return std::nullopt;
    return stepped_.rs_between(from_a, light_a, at_a).value * (light_a - from_a);
  };
  return Drops{drop_v(junction_a, junction_a), drop_v(0, junction_a), drop_v(0, light_a)};
}

void FlashReader::read_wafer(const Measurement& measurement, Analysis& result) {
  if (!result.charge) return;
  if (result.charge->too_fast || surface_is_withdrawn() || result.turek.unevenness > kClearUnevenness) {
    return diagnose(result.diagnostics, kinds::kChargeUneven);
  }
  wafer_.read(measurement, *sweeps_.nearest_one_sun(), sweeps_.dark(), result);
}

}  // namespace manysuns
