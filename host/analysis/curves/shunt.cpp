#include "analysis/curves/shunt.h"

#include <algorithm>
#include <cmath>

#include "analysis/diagnose.h"
#include "analysis/numerics/median.h"
#include "analysis/physics.h"

namespace manysuns {
namespace {

/// Whether the slope changes so fast at 0 V that the diode must carry a fair part of it.
bool diode_conducts_at_zero(const CurveFamily& family, double thermal_v) {
  int curved = 0;
  int all = 0;
  for (const PreparedCurve& curve : family.curves()) {
    if (!curve.short_circuit) continue;
    const Polynomial& current = curve.short_circuit->current_a;
    ++all;
    if (std::abs(current.slope(thermal_v) - current.slope(-thermal_v)) > 0.05 * std::abs(current.slope(0))) ++curved;
  }
  return 2 * curved > all;
}

/// Of the curves whose Isc is at most `most_a`.
std::optional<Estimate> pooled_slope_s(std::span<const PreparedCurve> curves, double rs_ohm,
                                       std::vector<double>& scratch, double most_a = HUGE_VAL) {
  scratch.clear();
  double weights = 0;
  double weighted_sum = 0;
  for (const PreparedCurve& curve : curves) {
    if (!curve.short_circuit || curve.short_circuit->isc_a > most_a) continue;
    const double conductance_s = curve.short_circuit->conductance_s(rs_ohm);
    const double weight = 1 / (curve.short_circuit->slope_variance_s2 + square(1e-3 * conductance_s) + 1e-40);
    scratch.push_back(conductance_s);
    weights += weight;
    weighted_sum += weight * conductance_s;
  }
  if (scratch.empty()) return std::nullopt;
  // With many curves the median shrugs off a bad one. With few, the quieter curve must count for more.
  return Estimate{scratch.size() >= 5 ? median(scratch) : weighted_sum / weights, 1 / weights};
}

}  // namespace

std::optional<Estimate> shunt_conductance_s(const CurveFamily& family, double rs_ohm, std::vector<double>& scratch) {
  const auto all = pooled_slope_s(family.curves(), rs_ohm, scratch);
  if (!all || !family.curves().front().as_measured) return all;
  double dimmest_a = HUGE_VAL;
  double brightest_a = 0;
  for (const PreparedCurve& curve : family.curves()) {
    if (!curve.short_circuit) continue;
    dimmest_a = std::min(dimmest_a, curve.short_circuit->isc_a);
    brightest_a = std::max(brightest_a, curve.short_circuit->isc_a);
  }
  constexpr double kDimShare = 0.12;
  const auto dim = pooled_slope_s(family.curves(), rs_ohm, scratch, dimmest_a + kDimShare * brightest_a);
  if (!dim) return all;
  // No step lies between the two, so that a repeat cannot fall on its other side.
  const double allowed_s = kSameSlope * std::abs(dim->value) + 3 * std::sqrt(dim->variance);
  const double excess_s = all->value - dim->value;
  if (excess_s <= allowed_s) return all;
  return Estimate{dim->value + square(allowed_s) / excess_s, dim->variance};
}

double flash_shunt_s(const CurveFamily& family, std::vector<double>& scratch) {
  const auto all = pooled_slope_s(family.curves(), 0, scratch);
  const auto dark = family.dark() != nullptr ? pooled_slope_s({family.dark(), 1}, 0, scratch) : std::nullopt;
  if (!all) return 0;
  return dark ? std::min(all->value, dark->value + 3 * std::sqrt(dark->variance)) : all->value;
}

void find_shunt(const CurveFamily& family, double rs_ohm, double thermal_v, bool uneven, std::vector<double>& scratch,
                Analysis& result) {
  const bool dark_only = uneven && family.dark() != nullptr;
  const auto slope =
      dark_only ? pooled_slope_s({family.dark(), 1}, rs_ohm, scratch) : shunt_conductance_s(family, rs_ohm, scratch);
  if (!slope) return diagnose(result.diagnostics, kinds::kNoCurveNearShortCircuit);
  if (!(slope->value > 3 * std::sqrt(slope->variance))) {
    return diagnose(result.diagnostics, kinds::kShuntTooWeak);
  }
  if (diode_conducts_at_zero(family, thermal_v)) {
    diagnose(result.diagnostics, kinds::kRpLowerBound);
  }
  result.turek.rp_ohm = 1 / slope->value - rs_ohm;
  result.turek.sigma_rp_ohm = std::sqrt(slope->variance) / square(slope->value);
  // An error in Ig moves the junction's voltage by its slope, which at the maximum power point is about Vmp/Imp.
  if (result.turek.rs_mpp_ohm && result.iv.vmp_v) {
    const double doubt = kShuntPlaceDoubt * slope->value * *result.iv.vmp_v / *result.iv.imp_a;
    result.turek.sigma_rs_mpp_ohm = std::max(result.turek.sigma_rs_mpp_ohm, doubt * std::abs(*result.turek.rs_mpp_ohm));
  }
}

}  // namespace manysuns
