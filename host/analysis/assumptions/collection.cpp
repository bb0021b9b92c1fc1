#include "analysis/assumptions/collection.h"

#include <algorithm>
#include <cmath>

#include "analysis/curves/device_kind.h"
#include "analysis/diagnose.h"
#include "analysis/physics.h"
#include "analysis/resistance/row_fit.h"
#include "analysis/resistance/surface.h"

namespace manysuns {
namespace {

constexpr double kCollectionSigmas = 5;
/// As fractions of Rs: a bias that is worth a word, a rise that a single junction may have, and a doubt that leaves
/// nothing of Rs.
constexpr double kLeastBias = 0.03;
constexpr double kLeastRise = 0.1;
constexpr double kMostDoubt = 0.5;
/// The part of a correction that counts as doubt, since its model is only near the truth.
constexpr double kModelDoubt = 0.1;

/// An excess dG of the slope hides a current dG·Vmp in the junction's Isc − Imp, which moves its voltage by that share
/// of n·kT/q. The collection falls ever faster towards Voc, so this is the least bias of Rs.
double bias_from_slopes_ohm(const CurveFamily& family, const IvPoints& iv) {
  constexpr double kVocOverDiodeVoltage = 25;
  constexpr double kLeastExcess = 0.3;
  const ShortCircuit& bright = *family.nearest_one_sun()->short_circuit;
  const ShortCircuit* dim = &bright;
  for (const PreparedCurve& curve : family.curves()) {
    if (curve.short_circuit && curve.short_circuit->isc_a < dim->isc_a) dim = &*curve.short_circuit;
  }
  const double excess_s = bright.conductance_s(0) - dim->conductance_s(0);
  const double variance_s2 = bright.slope_variance_s2 + dim->slope_variance_s2;
  if (excess_s < kLeastExcess * bright.conductance_s(0) || square(excess_s) < square(kCollectionSigmas) * variance_s2) {
    return 0;
  }
  return excess_s * *iv.vmp_v / (*iv.isc_a - *iv.imp_a) * *iv.voc_v / kVocOverDiodeVoltage / *iv.imp_a;
}

/// From the maximum power point to half of Isc, where a wrong photocurrent hardly counts. Zero unless it is clear.
double rise_along_row_ohm(const TurekResult& turek, const IvPoints& iv) {
  if (turek.surface.junction_a.empty() || turek.surface.rows.empty()) return 0;
  const auto far = fit_along_row(turek.surface, nearest_row(turek.surface, *iv.isc_a), *iv.isc_a / 2);
  if (!far) return 0;
  const double rise_ohm = far->rs_ohm.value - *turek.rs_mpp_ohm;
  const double variance_ohm2 = far->rs_ohm.variance + square(turek.sigma_rs_mpp_ohm);
  return square(rise_ohm) > square(kCollectionSigmas / 2) * variance_ohm2 ? rise_ohm : 0;
}

}  // namespace

void CollectionTest::test(const Measurement& measurement, const CurveFamily& family, Analysis& result) {
  TurekResult& turek = result.turek;
  const IvPoints& iv = result.iv;
  if (!turek.rs_mpp_ohm || !iv.ff) return;
  const double rs_ohm = *turek.rs_mpp_ohm;
  const PreparedCurve& curve = *family.nearest_one_sun();
  const double slopes_ohm = bias_from_slopes_ohm(family, iv);
  const bool slope_grows = slopes_ohm > kLeastBias * std::abs(rs_ohm);
  if (is_string(measurement, iv)) {
    if (slope_grows) diagnose(result.diagnostics, kinds::kCellsUnequal, 1 / curve.short_circuit->conductance_s(0), slopes_ohm);
    return;
  }
  const bool stack = is_stack(measurement, iv);
  const double rise_ohm = curve.as_measured ? rise_along_row_ohm(turek, iv) : 0;
  const bool row_bends = stack ? std::abs(rise_ohm) > kLeastBias * std::abs(rs_ohm) : rise_ohm > kLeastRise * std::abs(rs_ohm);
  if (!slope_grows && !row_bends) return;

  const kinds::Text cause = slope_grows && !stack ? kinds::kCollectionFalls : kinds::kJunctionsUnequal;
  const auto fit = curve.as_measured ? fitter_.fit(family, *iv.isc_a - *iv.imp_a, std::max(rs_ohm, 0.0)) : std::nullopt;
  if (fit) {
    const double sigma_ohm = std::sqrt(fit->rs_ohm.variance);
    if (std::abs(fit->bias_ohm) < kLeastBias * rs_ohm && !slope_grows) return;
    const double change_ohm = fit->rs_ohm.value - rs_ohm;
    if (std::abs(change_ohm) > 3 * sigma_ohm && sigma_ohm < kMostDoubt * fit->rs_ohm.value) {
      withdraw(turek.surface);
      turek.rs_mpp_ohm = fit->rs_ohm.value;
      turek.sigma_rs_mpp_ohm = std::hypot(sigma_ohm, kModelDoubt * change_ohm);
      turek.rs_source = RsSource::kCollectionFit;
      return diagnose(result.diagnostics, kinds::kPhotocurrentCorrected, cause, rs_ohm);
    }
  }
  const double least_ohm = std::max(slopes_ohm, std::abs(rise_ohm));
  const double doubt_ohm = std::max(2 * slopes_ohm, std::abs(rise_ohm));
  if (doubt_ohm > kMostDoubt * rs_ohm) {
    withdraw_rs(turek);
    return diagnose(result.diagnostics, kinds::kPhotocurrentHidesRs, cause);
  }
  turek.sigma_rs_mpp_ohm = std::hypot(turek.sigma_rs_mpp_ohm, doubt_ohm);
  widen_points(doubt_ohm / rs_ohm, turek.surface);
  diagnose(result.diagnostics, kinds::kPhotocurrentVaries, cause, least_ohm);
}

}  // namespace manysuns
