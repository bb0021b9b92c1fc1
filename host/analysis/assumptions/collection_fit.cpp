#include "analysis/assumptions/collection_fit.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "analysis/physics.h"

namespace manysuns {
namespace {

/// One open circuit alone is fitted by two values of Rs, and only the true one fits the others too.
constexpr std::size_t kLeastOpenCircuits = 2;
/// More curves than these would add time and little else. Each is this many times as bright as the one before.
constexpr double kLeastCurveRatio = 1.1;
constexpr double kLeastOpenCircuitRatio = 1.45;
constexpr double kDimmestShare = 0.03;

/// The current at which V + I·Rs is this junction voltage.
std::optional<Estimate> current_at_junction(const PreparedCurve& curve, const Estimate& junction_v, double rs_ohm) {
  const auto above_v = [&](std::size_t i) {
    return curve.voltage_v[i] + curve.current_a[i] * rs_ohm - junction_v.value;
  };
  std::size_t high = 1;
  while (high < curve.voltage_v.size() && above_v(high) < 0) ++high;
  if (high == curve.voltage_v.size() || above_v(high - 1) >= 0) return std::nullopt;
  double current_a = std::lerp(curve.current_a[high - 1], curve.current_a[high],
                               above_v(high - 1) / (above_v(high - 1) - above_v(high)));
  // Newton's method, on the smoothed curve.
  const double nudge_a = 0.01 * (curve.junction.isc_a() - current_a);
  const auto first_v = curve.junction.voltage_at(current_a);
  const auto nudged_v = curve.junction.voltage_at(current_a - nudge_a);
  if (!first_v || !nudged_v) return std::nullopt;
  const double junction_ohm = (nudged_v->value - first_v->value) / nudge_a - rs_ohm;
  if (!(junction_ohm > 0)) return std::nullopt;
  current_a += (first_v->value + current_a * rs_ohm - junction_v.value) / junction_ohm;
  return Estimate{current_a, (first_v->variance + junction_v.variance) / square(junction_ohm) +
                                 curve.short_circuit->isc_variance_a2};
}

}  // namespace

void CollectionFitter::choose_curves(const CurveFamily& family) {
  const auto isc_a = [](const PreparedCurve* curve) { return curve->junction.isc_a(); };
  curves_.clear();
  for (const PreparedCurve& curve : family.curves()) {
    if (!curve.dark && curve.short_circuit && curve.voc_v) curves_.push_back(&curve);
  }
  std::ranges::sort(curves_, {}, isc_a);
  const auto alike = std::ranges::unique(curves_, [&](const PreparedCurve* dim, const PreparedCurve* next) {
    return isc_a(next) < kLeastCurveRatio * isc_a(dim);
  });
  curves_.erase(alike.begin(), alike.end());
  open_circuits_.clear();
  for (std::size_t k = 0; k + 2 < curves_.size(); ++k) {
    const double least_a = open_circuits_.empty() ? kDimmestShare * isc_a(curves_.back())
                                                  : kLeastOpenCircuitRatio * isc_a(curves_[open_circuits_.back()]);
    if (isc_a(curves_[k]) >= least_a) open_circuits_.push_back(k);
  }
}

double CollectionFitter::cost(double rs_ohm) const {
  double cost = 0;
  for (const std::size_t k : open_circuits_) {
    const double dim_a = curves_[k]->short_circuit->photocurrent_a(rs_ohm);
    double steps = 0;
    double products = 0;
    double currents = 0;
    for (std::size_t j = k + 1; j < curves_.size(); ++j) {
      const auto current_a = current_at_junction(*curves_[j], *curves_[k]->voc_v, rs_ohm);
      if (!current_a) return HUGE_VAL;
      const double step_a = curves_[j]->short_circuit->photocurrent_a(rs_ohm) - dim_a;
      const double lost_a = step_a - current_a->value;
      steps += square(step_a) / current_a->variance;
      products += step_a * lost_a / current_a->variance;
      currents += square(lost_a) / current_a->variance;
    }
    cost += currents - square(products) / steps;
  }
  return cost;
}

std::optional<Estimate> CollectionFitter::fit_rs_ohm(const CurveFamily& family, double most_ohm) {
  choose_curves(family);
  if (open_circuits_.size() < kLeastOpenCircuits) return std::nullopt;
  // A scan finds the deepest valley, and finer scans its floor.
  constexpr int kSteps = 32;
  constexpr int kRefinements = 7;
  double step_ohm = most_ohm / kSteps;
  double best_ohm = 0;
  double least = HUGE_VAL;
  const auto try_out = [&](double rs_ohm) {
    const double here = cost(rs_ohm);
    if (here < least) std::tie(least, best_ohm) = std::pair(here, rs_ohm);
  };
  for (int step = 1; step < kSteps; ++step) try_out(step * step_ohm);
  const double wide_ohm = step_ohm / 2;
  for (int round = 0; round < kRefinements; ++round) {
    step_ohm /= 2;
    for (const double rs_ohm : {best_ohm - step_ohm, best_ohm + step_ohm}) try_out(rs_ohm);
  }
  if (best_ohm < wide_ohm) return std::nullopt;
  const double rise = std::min(cost(best_ohm - wide_ohm), cost(best_ohm + wide_ohm)) - least;
  if (!(rise > 0 && std::isfinite(rise))) return std::nullopt;

  // What the model leaves beyond the noise is no chance, so more points do not lessen it.
  double spare = -1;
  for (const std::size_t k : open_circuits_) spare += static_cast<double>(curves_.size() - k - 2);
  return Estimate{best_ohm, (1 + std::max(least - spare, 0.0)) * square(wide_ohm) / rise};
}

}  // namespace manysuns
