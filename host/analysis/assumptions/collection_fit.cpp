#include "analysis/assumptions/collection_fit.h"

#include <algorithm>
#include <cmath>

#include "analysis/physics.h"

namespace manysuns {
namespace {

constexpr std::size_t kLeastCurves = 3;
constexpr std::size_t kMostOpenCircuits = 3;

/// The normal equations of the residuals r = Voc − V(I) − Rs·I, in Rs and η.
struct CollectionSums {
  double rs_rs = 0;
  double rs_share = 0;
  double share_share = 0;
  double rs_residual = 0;
  double share_residual = 0;
  double cost = 0;
  std::size_t count = 0;

  void add(double by_rs, double by_share, double residual_v, double weight) {
    rs_rs += weight * square(by_rs);
    rs_share += weight * by_rs * by_share;
    share_share += weight * square(by_share);
    rs_residual += weight * by_rs * residual_v;
    share_residual += weight * by_share * residual_v;
    cost += weight * square(residual_v);
    ++count;
  }
  [[nodiscard]] double determinant() const { return rs_rs * share_share - square(rs_share); }
};

bool is_lit_with_isc(const PreparedCurve& curve) { return !curve.dark && curve.short_circuit && curve.junction.usable(); }

}  // namespace

// Gauss and Newton's method.
std::optional<CollectionFitter::Fit> CollectionFitter::fit_at(const CurveFamily& family, const PreparedCurve& open,
                                                              double rs_ohm) {
  constexpr int kMostRounds = 40;
  constexpr double kLargestShareStep = 0.03;
  const PreparedCurve& bright = *family.nearest_one_sun();
  const auto light_step_a = [&](const PreparedCurve& curve) {
    return curve.short_circuit->photocurrent_a(rs_ohm) - open.short_circuit->photocurrent_a(rs_ohm);
  };
  const auto plain_v = bright.junction.voltage_at(light_step_a(bright));
  if (!plain_v) return std::nullopt;
  const double plain_ohm = (open.voc_v->value - plain_v->value) / light_step_a(bright);

  double share = 1;
  for (int round = 0; round < kMostRounds; ++round) {
    CollectionSums sums;
    for (const PreparedCurve& curve : family.curves()) {
      if (&curve == &open || !is_lit_with_isc(curve)) continue;
      const double step_a = light_step_a(curve);
      const double current_a = share * step_a;
      const double nudge_a = 0.01 * (curve.short_circuit->isc_a - current_a);
      const auto voltage_v = curve.junction.voltage_at(current_a);
      const auto nudged_v = curve.junction.voltage_at(current_a - nudge_a);
      if (!voltage_v || !nudged_v) continue;
      const double slope_ohm = (nudged_v->value - voltage_v->value) / nudge_a;
      const double variance_v2 =
          voltage_v->variance + open.voc_v->variance + square(slope_ohm) * curve.short_circuit->isc_variance_a2;
      sums.add(current_a, (rs_ohm - slope_ohm) * step_a, open.voc_v->value - voltage_v->value - rs_ohm * current_a,
               1 / variance_v2);
    }
    const double determinant = sums.determinant();
    if (sums.count < kLeastCurves || !(determinant > 0)) return std::nullopt;
    const double rs_step_ohm = (sums.share_share * sums.rs_residual - sums.rs_share * sums.share_residual) / determinant;
    const double share_step = (sums.rs_rs * sums.share_residual - sums.rs_share * sums.rs_residual) / determinant;
    const double misfit = sums.cost / static_cast<double>(sums.count - 2);
    const double variance_ohm2 = std::max(misfit, 1.0) * sums.share_share / determinant;
    if (round > 1 && square(rs_step_ohm) < 0.01 * variance_ohm2) return Fit{{rs_ohm, variance_ohm2}, plain_ohm - rs_ohm};
    const double part = std::min(kLargestShareStep / std::abs(share_step), 1.0);
    share += part * share_step;
    rs_ohm = std::max(rs_ohm + part * rs_step_ohm, 0.0);
  }
  return std::nullopt;
}

std::optional<CollectionFitter::Fit> CollectionFitter::fit(const CurveFamily& family, double junction_a, double rs_ohm) {
  const double bright_a = family.nearest_one_sun()->short_circuit->isc_a;
  dim_curves_.clear();
  for (const PreparedCurve& curve : family.curves()) {
    if (is_lit_with_isc(curve) && curve.voc_v && curve.short_circuit->isc_a < bright_a / 2) dim_curves_.push_back(&curve);
  }
  std::ranges::sort(dim_curves_, {}, [&](const PreparedCurve* curve) {
    return std::abs(std::log(curve->short_circuit->isc_a / junction_a));
  });
  fits_.clear();
  for (std::size_t k = 0; k < std::min(dim_curves_.size(), 2 * kMostOpenCircuits); ++k) {
    if (const auto one = fit_at(family, *dim_curves_[k], rs_ohm)) fits_.push_back(*one);
    if (fits_.size() == kMostOpenCircuits) break;
  }
  if (fits_.empty()) return std::nullopt;

  double weights = 0;
  double mean_ohm = 0;
  for (const Fit& one : fits_) {
    weights += 1 / one.rs_ohm.variance;
    mean_ohm += one.rs_ohm.value / one.rs_ohm.variance;
  }
  mean_ohm /= weights;
  // The fits share their curves, so pooling them gains little. Where they differ, the model is at fault.
  double least_ohm2 = HUGE_VAL;
  double spread_ohm2 = 0;
  for (const Fit& one : fits_) {
    least_ohm2 = std::min(least_ohm2, one.rs_ohm.variance);
    spread_ohm2 = std::max(spread_ohm2, square(one.rs_ohm.value - mean_ohm) - one.rs_ohm.variance);
  }
  return Fit{{mean_ohm, least_ohm2 + spread_ohm2}, fits_.front().bias_ohm};
}

}  // namespace manysuns
