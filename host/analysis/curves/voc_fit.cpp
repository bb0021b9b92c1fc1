#include "analysis/curves/voc_fit.h"

#include <algorithm>
#include <cmath>

#include "analysis/numerics/median.h"
#include "analysis/numerics/serial_correlation.h"
#include "analysis/numerics/simd.h"
#include "analysis/physics.h"

namespace manysuns {
namespace {

/// In ln(Isc). Over this a parabola follows any diode to a few parts in a thousand of kT/q.
constexpr double kHalfWindow = 0.4;
constexpr double kFarthestPoint = 0.3;
constexpr std::size_t kDensePoints = 6;
/// The ideality of a real junction changes by about this fraction while its current grows e times.
constexpr double kUsualBend = 0.1;

}  // namespace

std::optional<FittedVoc> VocFitter::fit(std::span<const OpenCircuitPoint> points, double isc_a) {
  if (points.size() < 2 || !(isc_a > 0)) return std::nullopt;
  const auto index_at = [&](double x) {
    return static_cast<std::size_t>(
        std::ranges::lower_bound(points, isc_a * std::exp(x), {}, &OpenCircuitPoint::isc_a) - points.begin());
  };
  if (index_at(kFarthestPoint) == 0 || index_at(-kFarthestPoint) == points.size()) return std::nullopt;
  const std::size_t above = index_at(0);
  std::size_t first = index_at(-kHalfWindow);
  std::size_t end = index_at(kHalfWindow);
  const bool dense = end - first >= kDensePoints && above >= first + 2 && end >= above + 2;
  if (!dense) {
    first = std::min(first, above - std::min<std::size_t>(above, 2));
    end = std::max(end, std::min(above + 2, points.size()));
  }
  x_.clear();
  voc_v_.clear();
  double own_v2 = 0;
  for (const OpenCircuitPoint& point : points.subspan(first, end - first)) {
    x_.push_back(std::log(point.isc_a / isc_a));
    voc_v_.push_back(point.voc_v);
    own_v2 += point.voc_variance_v2 / static_cast<double>(end - first);
  }
  const LocalFit fit(x_, voc_v_, 2);
  if (fit.top_degree() == 0) return std::nullopt;
  const std::size_t degree = dense ? fit.needed_degree(1) : fit.top_degree();
  const Polynomial voc_v = fit.polynomial(degree);
  double variance_v2 = std::max(own_v2, fit.scatter(degree)) * fit.leverage(degree, 0);
  if (dense) {
    variance_v2 = variance_v2 * serial_factor(x_, voc_v_, voc_v, degree) + square(fit.polynomial(2)(0) - voc_v(0));
  } else {
    // Few points leave the bend between them open.
    variance_v2 += square(degree == 2 ? (voc_v(0) - fit.polynomial(1)(0)) / 3
                                      : kUsualBend * voc_v.slope(0) * x_.front() * x_.back() / 2);
  }
  return FittedVoc{{voc_v(0), variance_v2}, voc_v.slope(0), dense};
}

double VocFitter::scatter_v2(std::span<const OpenCircuitPoint> points, double shunt_s) {
  constexpr double kMedianOfSquaredNormal = 0.455;
  x_.clear();
  voc_v_.clear();
  double own_v2 = 0;
  for (const OpenCircuitPoint& point : points) {
    const auto diode_a = diode_current_a(point, shunt_s);
    if (!diode_a) continue;
    x_.push_back(std::log(*diode_a));
    voc_v_.push_back(point.voc_v);
    own_v2 += point.voc_variance_v2;
  }
  if (x_.size() < 5) return 0;
  roughness_v2_.clear();
  for (std::size_t first = 0; first + 5 <= x_.size(); first += std::max<std::size_t>(x_.size() / 8, 1)) {
    roughness_v2_.push_back(simd::roughness(std::span(x_).subspan(first, 5), std::span(voc_v_).subspan(first, 5)));
  }
  return std::fmax(median(roughness_v2_) / kMedianOfSquaredNormal - own_v2 / static_cast<double>(x_.size()), 0.0);
}

void add_open_circuits(const CurveFamily& family, std::vector<OpenCircuitPoint>& points) {
  for (const PreparedCurve& curve : family.curves()) {
    if (curve.dark || !curve.voc_v || !curve.short_circuit) continue;
    const ShortCircuit& light = *curve.short_circuit;
    points.push_back({light.isc_a, light.isc_variance_a2, curve.voc_v->value, curve.voc_v->variance, curve.suns});
  }
  std::ranges::sort(points, {}, &OpenCircuitPoint::isc_a);
}

std::optional<double> diode_current_a(const OpenCircuitPoint& point, double shunt_s) {
  constexpr double kMostShuntShare = 0.2;
  const double shunt_a = shunt_s * point.voc_v;
  return shunt_a < kMostShuntShare * point.isc_a ? std::optional(point.isc_a - shunt_a) : std::nullopt;
}

}  // namespace manysuns
