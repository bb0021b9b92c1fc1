#include "analysis/assumptions/collection.h"

#include <algorithm>
#include <cmath>

#include "analysis/curves/device_kind.h"
#include "analysis/curves/shunt.h"
#include "analysis/diagnose.h"
#include "analysis/physics.h"
#include "analysis/resistance/row_fit.h"
#include "analysis/resistance/surface.h"

namespace manysuns {
namespace {

constexpr double kCollectionSigmas = 5;
constexpr double kRiseSigmas = 3;
/// As fractions of Rs: a bias that is worth a word, and a doubt that leaves nothing of Rs.
constexpr double kLeastBias = 0.03;
constexpr double kUselessDoubt = 0.5;
/// For `Suspicion::model_doubt`. The model is only near the truth for a stack.
constexpr double kModelDoubt = 0.03;
constexpr double kStackModelDoubt = 0.25;
/// The collection falls ever faster towards Voc, so the bias is up to this many times what short circuit shows.
constexpr double kLargestBiasFactor = 6;

/// An excess dG of the slope hides a current dG·Vmp in the junction's Isc − Imp, which moves its voltage by that share
/// of n·kT/q. This is the least bias of Rs.
double bias_from_slopes_ohm(const CurveFamily& family, const IvPoints& iv) {
  constexpr double kVocOverDiodeVoltage = 25;
  constexpr double kLeastExcess = 2 * kSameSlope;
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

/// From the maximum power point to half of Isc, where a wrong photocurrent hardly counts.
Estimate rise_along_row_ohm(const TurekResult& turek, const IvPoints& iv) {
  if (turek.surface.junction_a.empty() || turek.surface.rows.empty()) return {};
  const std::size_t row = nearest_row(turek.surface, *iv.isc_a);
  const auto near = fit_along_row(turek.surface, row, *iv.isc_a - *iv.imp_a);
  const auto far = fit_along_row(turek.surface, row, *iv.isc_a / 2);
  if (!near || !far) return {};
  return {far->rs_ohm.value - near->rs_ohm.value, far->rs_ohm.variance + near->rs_ohm.variance};
}

}  // namespace

bool CollectionTest::settle_by_fit(const CurveFamily& family, const Suspicion& suspicion, Analysis& result) {
  TurekResult& turek = result.turek;
  const double pairs_ohm = *turek.rs_mpp_ohm;
  // The pairs are off by less than the bias that is feared, and Rs is a part of the curve's slope.
  const double most_ohm =
      std::min(std::max(pairs_ohm, 0.0) + 3 * suspicion.doubt_ohm, *result.iv.vmp_v / *result.iv.imp_a);
  const auto fit = fitter_.fit_rs_ohm(family, most_ohm);
  if (!fit) return false;
  const double change_ohm = fit->value - pairs_ohm;
  const double sigma_ohm = std::hypot(std::sqrt(fit->variance), suspicion.model_doubt * change_ohm);
  if (std::hypot(change_ohm, sigma_ohm) < kLeastBias * pairs_ohm) {
    turek.sigma_rs_mpp_ohm = std::hypot(turek.sigma_rs_mpp_ohm, change_ohm);
    return true;
  }
  if (std::abs(change_ohm) < 2 * sigma_ohm) return false;
  if (sigma_ohm > kUselessDoubt / 2 * fit->value) {
    withdraw_rs(turek);
    diagnose(result.diagnostics, kinds::kPhotocurrentHidesRs, suspicion.cause);
    return true;
  }
  withdraw(turek.surface);
  turek.rs_mpp_ohm = fit->value;
  turek.sigma_rs_mpp_ohm = sigma_ohm;
  turek.rs_source = RsSource::kCollectionFit;
  diagnose(result.diagnostics, kinds::kPhotocurrentCorrected, suspicion.cause, pairs_ohm);
  return true;
}

void CollectionTest::test(const Measurement& measurement, const CurveFamily& family, Analysis& result) {
  TurekResult& turek = result.turek;
  const IvPoints& iv = result.iv;
  if (!turek.rs_mpp_ohm || !iv.ff) return;
  const double rs_ohm = std::abs(*turek.rs_mpp_ohm);
  const PreparedCurve& curve = *family.nearest_one_sun();
  const double slopes_ohm = bias_from_slopes_ohm(family, iv);
  if (is_string(measurement, iv)) {
    if (slopes_ohm < kLeastBias * rs_ohm) return;
    return diagnose(result.diagnostics, kinds::kCellsUnequal, 1 / curve.short_circuit->conductance_s(0), slopes_ohm);
  }
  const bool stack = is_stack(measurement, iv);
  const Estimate rise_ohm = stack && curve.as_measured ? rise_along_row_ohm(turek, iv) : Estimate{};
  const bool is_clear = square(rise_ohm.value) > square(kRiseSigmas) * rise_ohm.variance;
  // Even a change that may be noise counts as doubt, though it gets no warning.
  const double row_ohm = std::abs(rise_ohm.value);
  const Suspicion suspicion{.cause = stack ? kinds::kJunctionsUnequal : kinds::kCollectionFalls,
                            .doubt_ohm = std::max(kLargestBiasFactor / 3 * slopes_ohm, row_ohm),
                            .model_doubt = stack ? kStackModelDoubt : kModelDoubt};
  const bool worth_a_fit = std::max(kLargestBiasFactor * slopes_ohm, row_ohm) > kLeastBias * rs_ohm;
  if (curve.as_measured && worth_a_fit && settle_by_fit(family, suspicion, result)) return;

  const double least_ohm = std::max(slopes_ohm, is_clear ? row_ohm : 0);
  // A flash's sigma is settled against its sweeps, and stays unless the bias is clear.
  if (!curve.as_measured && least_ohm < kLeastBias * rs_ohm) return;
  if (least_ohm > kLeastBias * rs_ohm && suspicion.doubt_ohm > kUselessDoubt * rs_ohm) {
    withdraw_rs(turek);
    return diagnose(result.diagnostics, kinds::kPhotocurrentHidesRs, suspicion.cause);
  }
  turek.sigma_rs_mpp_ohm = std::hypot(turek.sigma_rs_mpp_ohm, suspicion.doubt_ohm);
  if (least_ohm <= kLeastBias * rs_ohm) return;
  widen_points(suspicion.doubt_ohm / rs_ohm, turek.surface);
  diagnose(result.diagnostics, kinds::kPhotocurrentVaries, suspicion.cause, least_ohm);
}

}  // namespace manysuns
