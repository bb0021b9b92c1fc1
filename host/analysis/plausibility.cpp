#include "analysis/plausibility.h"

#include <cmath>

#include "analysis/diagnose.h"
#include "analysis/physics.h"

namespace manysuns {
namespace {

/// An ideal diode reaches this at a Voc of 100 kT/q, which is 2.6 V for one junction at room temperature.
constexpr double kHighestFillFactor = 0.945;
/// A straight line has a quarter. Only an S-shaped curve has less, and none has much less.
constexpr double kLowestLikelyFillFactor = 0.05;
/// Above any cell yet made, under any light from the sun.
constexpr double kHighestLikelyEfficiency = 0.5;
/// One electron for each photon of the standard spectrum up to 4 µm.
constexpr double kHighestAPerCm2AndSun = 0.069;

void check_points(const Measurement& measurement, const IvPoints& iv, Diagnostics& diagnostics) {
  const bool cold = measurement.temperature_c.value_or(kStandardTemperatureC) < -50;
  if (iv.ff && ((*iv.ff > kHighestFillFactor && !cold) || *iv.ff < kLowestLikelyFillFactor))
    diagnose(diagnostics, kinds::kFillFactorUnlikely, 100 * *iv.ff);
  if (iv.efficiency > kHighestLikelyEfficiency) {
    diagnose(diagnostics, kinds::kEfficiencyUnlikely, 100 * *iv.efficiency);
  } else if (iv.isc_a && iv.suns && measurement.area_cm2) {
    const double a_per_cm2 = *iv.isc_a / *measurement.area_cm2 / *iv.suns;
    if (a_per_cm2 > kHighestAPerCm2AndSun) {
      diagnose(diagnostics, kinds::kCurrentUnlikely, 1e3 * a_per_cm2);
    }
  }
}

}  // namespace

void check_resistance_result(const Measurement& measurement, bool uneven, Analysis& result) {
  const IvPoints& iv = result.iv;
  check_points(measurement, iv, result.diagnostics);
  TurekResult& turek = result.turek;
  if (turek.rs_mpp_ohm.value_or(0) < 0) diagnose(result.diagnostics, kinds::kRsNegative);
  if (uneven || !turek.rs_mpp_ohm || !iv.vmp_v || !iv.imp_a) return;
  // At the maximum power point the whole slope, of which Rs is a part, is Vmp/Imp.
  const double slope_ohm = *iv.vmp_v / *iv.imp_a;
  const double doubt_ohm = std::fmin(3 * turek.sigma_rs_mpp_ohm, 0.05 * slope_ohm) + 1e-3 * slope_ohm;
  const double rs_ohm = *turek.rs_mpp_ohm;
  if (rs_ohm > -doubt_ohm && rs_ohm < 1.1 * slope_ohm + doubt_ohm) return;
  diagnose(result.diagnostics, kinds::kRsImpossible, rs_ohm, slope_ohm, kinds::kMixedCurves);
  turek.rs_mpp_ohm.reset();
  turek.sigma_rs_mpp_ohm = 0;
  turek.surface.weight.assign(turek.surface.weight.size(), 0);
}

void check_the_rest(Analysis& result) {
  FillFactorLosses& losses = result.losses;
  if (losses.pff && !(*losses.pff > 0 && *losses.pff < 1)) {
    diagnose(result.diagnostics, kinds::kPffImpossible, 100 * *losses.pff, kinds::kMixedCurves);
    losses = {};
  } else if (losses.pff && result.iv.ff && *losses.pff < *result.iv.ff - 0.01) {
    diagnose(result.diagnostics, kinds::kPffBelowFillFactor, kinds::kMixedCurves);
  } else if (losses.pff && !result.iv.ff && *losses.pff < 0.4) {
    diagnose(result.diagnostics, kinds::kPffOfShunt, 100 * *losses.pff, kinds::kMixedCurves);
  } else if (losses.pff > kHighestFillFactor && result.iv.ff < kHighestFillFactor) {
    diagnose(result.diagnostics, kinds::kPffAboveAnyDiode, 100 * *losses.pff, kinds::kMixedCurves);
  } else if (losses.recombination.value_or(0) < -0.05) {
    // Auger recombination, with its ideality of 2/3, gains 4 points on the ideal diode.
    diagnose(result.diagnostics, kinds::kPffAboveIdeal, 100 * *losses.pff, kinds::kMixedCurves);
  }
}

}  // namespace manysuns
