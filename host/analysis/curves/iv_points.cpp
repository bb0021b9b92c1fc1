#include "analysis/curves/iv_points.h"

#include <algorithm>
#include <cmath>

#include "analysis/curves/maximum_power.h"
#include "analysis/diagnose.h"
#include "analysis/numerics/simd.h"
#include "analysis/physics.h"

namespace manysuns {
namespace {

void take_isc(const PreparedCurve& curve, IvPoints& iv, Diagnostics& diagnostics) {
  const double start_v = curve.voltage_v.front();
  if (!curve.short_circuit) {
    diagnose(diagnostics, kinds::kNoShortCircuit, start_v, curve.voltage_v.back());
  } else if (!(curve.short_circuit->isc_a > 0)) {
    diagnose(diagnostics, kinds::kIscNotPositive, curve.short_circuit->isc_a);
  } else {
    iv.isc_a = curve.short_circuit->isc_a;
    const double serial = curve.as_measured ? curve.short_circuit->serial_factor(curve.voltage_v, curve.current_a) : 1;
    iv.sigma_isc_a = std::sqrt(curve.short_circuit->isc_variance_a2 * serial);
    if (start_v > 0.01 * curve.voltage_v.back()) {
      diagnose(diagnostics, kinds::kIscExtrapolated, start_v);
    }
  }
}

/// Without Isc there is no junction current, so this fits voltage against the terminal current itself.
std::optional<Estimate> voc_from_crossing(const PreparedCurve& curve) {
  const auto current_a = curve.current_a;
  const auto past = std::ranges::find_if(current_a, [](double current) { return current <= 0; });
  if (past == current_a.begin() || past == current_a.end() || current_a.size() < 4) return std::nullopt;
  const std::size_t first = simd::first_of_four(static_cast<std::size_t>(past - current_a.begin()), current_a.size());
  const LocalFit fit(current_a.subspan(first, 4), curve.voltage_v.subspan(first, 4), 2);
  const std::size_t degree = fit.top_degree();
  const double voc_v = fit.polynomial(degree)(0);
  if (!(voc_v > 0)) return std::nullopt;
  return Estimate{voc_v, fit.scatter(degree) * fit.leverage(degree, 0)};
}

void take_voc(const PreparedCurve& curve, IvPoints& iv, Diagnostics& diagnostics) {
  const double last_a = std::ranges::min(curve.current_a);
  const auto voc = curve.voc_v ? curve.voc_v : voc_from_crossing(curve);
  if (!voc) {
    if (last_a > 0) {
      diagnose(diagnostics, kinds::kSweepStopsEarly, curve.voltage_v.back(), last_a);
    } else {
      diagnose(diagnostics, kinds::kNoZeroCrossing);
    }
    return;
  }
  iv.voc_v = voc->value;
  iv.sigma_voc_v = std::sqrt(voc->variance);
  if (last_a > 0.005 * iv.isc_a.value_or(0)) {
    diagnose(diagnostics, kinds::kVocExtrapolated, last_a);
  }
}

void take_efficiency(std::optional<double> area_cm2, IvPoints& iv, Diagnostics& diagnostics) {
  if (!area_cm2 || !iv.suns) {
    diagnose(diagnostics, iv.suns ? kinds::kNoArea : kinds::kNoLight);
    return;
  }
  const double efficiency = *iv.pmp_w / (*area_cm2 * *iv.suns * kOneSunWPerCm2);
  if (efficiency > 0 && efficiency <= 1) {
    iv.efficiency = efficiency;
  } else {
    diagnose(diagnostics, kinds::kEfficiencyImpossible, 100 * efficiency);
  }
}

}  // namespace

CurvePoints find_iv_points(const PreparedCurve& curve, std::optional<double> area_cm2, std::vector<double>& scratch,
                           Diagnostics& diagnostics) {
  IvPoints iv;
  iv.suns = curve.suns;
  take_isc(curve, iv, diagnostics);
  take_voc(curve, iv, diagnostics);
  const auto peak = find_maximum_power(curve, scratch);
  if (!peak) {
    diagnose(diagnostics, kinds::kNoMaximum);
    return {iv};
  }
  if (!(peak->voltage_v > 0 && peak->current_a > 0 && peak->voltage_v < iv.voc_v.value_or(HUGE_VAL) &&
        peak->power_w() < iv.isc_a.value_or(HUGE_VAL) * iv.voc_v.value_or(HUGE_VAL))) {
    diagnose(diagnostics, kinds::kMaximumMisplaced, peak->voltage_v);
    return {iv};
  }
  if (peak->at_kink) diagnose(diagnostics, kinds::kMaximumAtKink);
  if (iv.isc_a && peak->current_a > *iv.isc_a) {
    diagnose(diagnostics, kinds::kIscBelowImp, *iv.isc_a, peak->current_a);
    iv.isc_a.reset();
    iv.sigma_isc_a = 0;
  }
  iv.vmp_v = peak->voltage_v;
  iv.imp_a = peak->current_a;
  iv.pmp_w = peak->power_w();
  iv.sigma_pmp_w = std::sqrt(peak->variance_w2);
  if (iv.isc_a && iv.voc_v) {
    iv.ff = *iv.pmp_w / (*iv.isc_a * *iv.voc_v);
  } else {
    diagnose(diagnostics, kinds::kNoFillFactor);
  }
  take_efficiency(area_cm2, iv, diagnostics);
  return {iv, peak->place_variance_a2};
}

}  // namespace manysuns
