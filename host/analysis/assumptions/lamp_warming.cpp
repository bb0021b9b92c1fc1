#include "analysis/assumptions/lamp_warming.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "analysis/curves/voc_fit.h"
#include "analysis/diagnose.h"
#include "analysis/physics.h"
#include "analysis/resistance/surface.h"
#include "manysuns/options.h"

namespace manysuns {
namespace {

constexpr double kWarmingSigmas = 3;
/// As fractions of Rs.
constexpr double kLeastWarmingShare = 0.03;
constexpr double kMostWarmingShare = 0.6;
/// Lights closer than this, in ln(Isc), are not compared.
constexpr double kLeastLightStep = 0.2;
/// m/Voc at 25 °C. A gallium indium phosphide cell at its radiative limit has 0.017.
constexpr double kLeastRelativeSlope = 0.015;
/// The Voc at which Auger recombination alone would carry a silicon cell's current at 1 sun and 25 °C.
constexpr double kAugerVocV = 0.755;
/// Outside these, a junction's Voc at 25 °C is not silicon's, or the count of junctions is wrong.
constexpr double kLowestLikelyVocV = 0.45;
constexpr double kHighestSiliconVocV = 0.8;
/// From this ideality up, a second diode that takes over bends Voc just as a warming does.
constexpr double kHighestTestedIdeality = 1.45;

}  // namespace

struct WarmingTest::Limits {
  double thermal_v = 0;
  /// The least m that a diode can have at the brightest curve.
  double least_slope_v = 0;
  /// The most that Auger recombination can take from its Voc.
  double auger_v = 0;
};

bool WarmingTest::voc_falls() const {
  for (std::size_t k = 1; k < points_.size(); ++k) {
    const Point& dim = points_[k - 1];
    const Point& bright = points_[k];
    const double sigma_v = std::sqrt(dim.variance_v2 + bright.variance_v2);
    if (bright.x - dim.x > kLeastLightStep && bright.voc_v < dim.voc_v - kWarmingSigmas * sigma_v) return true;
  }
  return false;
}

// c is at least what the top of the range lacks of the least slope, and at most what it lacks of the dim end's slope.
std::optional<Estimate> WarmingTest::from_least_slope(const Limits& limits) const {
  const Point& top = points_.back();
  const auto below = std::ranges::find_if(points_.rbegin(), points_.rend(),
                                          [&](const Point& point) { return top.x - point.x > 2 * kLeastLightStep; });
  if (below == points_.rend()) return std::nullopt;
  const auto lack_ohm = [&](double slope_v) {
    return (slope_v * (top.x - below->x) - (top.voc_v - below->voc_v)) / (top.isc_a - below->isc_a);
  };
  const double least_ohm = lack_ohm(limits.least_slope_v);
  if (least_ohm * (top.isc_a - below->isc_a) < kWarmingSigmas * std::sqrt(top.variance_v2 + below->variance_v2)) {
    return std::nullopt;
  }
  const Point& dimmest = points_.front();
  const double dim_slope_v =
      below->x - dimmest.x > kLeastLightStep
          ? (below->voc_v - dimmest.voc_v + least_ohm * (below->isc_a - dimmest.isc_a)) / (below->x - dimmest.x)
          : 1.5 * limits.least_slope_v;
  const double most_ohm = std::max(lack_ohm(dim_slope_v), least_ohm);
  return Estimate{most_ohm, square(most_ohm / 2)};
}

// Fits Voc = a + m·x + d·x² − c·Isc. The square stands for the usual, slowing fall of m.
std::optional<Estimate> WarmingTest::from_bend(const Limits& limits) const {
  constexpr std::size_t kLeastPoints = 4;
  constexpr double kLeastRange = 1.5;
  const Point& top = points_.back();
  if (points_.size() < kLeastPoints || top.x - points_.front().x < kLeastRange) return std::nullopt;
  const auto terms_of = [&](const Point& point) {
    const double x = point.x - top.x;
    return Eigen::Vector4d(1, x, square(x), -point.isc_a / top.isc_a);
  };
  Eigen::Matrix4d matrix = Eigen::Matrix4d::Zero();
  Eigen::Vector4d target = Eigen::Vector4d::Zero();
  double own_v2 = 0;
  const auto count = static_cast<double>(points_.size());
  for (const Point& point : points_) {
    const Eigen::Vector4d terms = terms_of(point);
    matrix.noalias() += terms * terms.transpose();
    target += terms * (point.voc_v - top.voc_v);
    own_v2 += point.variance_v2 / count;
  }
  const auto solver = matrix.ldlt();
  const Eigen::Vector4d fit = solver.solve(target);
  double scatter_v2 = 0;
  for (const Point& point : points_) scatter_v2 += square(point.voc_v - top.voc_v - fit.dot(terms_of(point)));
  // Few points to spare may show too little scatter by chance.
  const double spare = count - 4;
  if (spare > 0) scatter_v2 *= (1 + 2 / spare) / spare;
  const double variance_v2 = std::max(own_v2, scatter_v2) * solver.solve(Eigen::Vector4d::UnitW())[3];

  const double dim_slope_v = fit[1] + 2 * fit[2] * (points_.front().x - top.x);
  const double drop_v = fit[3] - limits.auger_v;
  if (std::max(fit[1], dim_slope_v) > kHighestTestedIdeality * limits.thermal_v ||
      !(drop_v > kWarmingSigmas * std::sqrt(variance_v2))) {
    return std::nullopt;
  }
  // The correction rests on a diode's law, which Turek's method does not, so half of it counts as doubt.
  return Estimate{drop_v / top.isc_a, (variance_v2 + square(drop_v / 2) + square(limits.auger_v)) / square(top.isc_a)};
}

void WarmingTest::test(const Measurement& measurement, const CurveFamily& family, double shunt_s, double thermal_v,
                       Analysis& result) {
  open_circuits_.clear();
  add_open_circuits(family, open_circuits_);
  points_.clear();
  for (const OpenCircuitPoint& point : open_circuits_) {
    const auto diode_a = diode_current_a(point, shunt_s);
    if (!diode_a) continue;
    const double variance_v2 = point.voc_variance_v2 + square(thermal_v / *diode_a) * point.isc_variance_a2;
    points_.push_back({std::log(*diode_a), point.isc_a, point.voc_v, variance_v2});
  }
  if (points_.size() < 2) return;
  TurekResult& turek = result.turek;
  if (voc_falls()) {
    withdraw_rs(turek);
    return diagnose(result.diagnostics, kinds::kVocFalls);
  }
  if (!(turek.rs_mpp_ohm > 0)) return;

  const double kelvin = measurement.temperature_c.value_or(kStandardTemperatureC) + kZeroCelsiusK;
  const double warmth = kelvin / (kStandardTemperatureC + kZeroCelsiusK);
  const double voc_v = points_.back().voc_v;
  const double junction_v = voc_v / junctions_in_series(measurement);
  const double epsilon_v = StcOptions().epsilon_v;
  const double standard_v = epsilon_v - (epsilon_v - junction_v) / warmth;
  const double auger_share =
      standard_v < kHighestSiliconVocV
          ? std::min(std::exp(1.5 * (standard_v - kAugerVocV) / thermal_voltage_v(kStandardTemperatureC, 1)), 1.0)
          : 0;
  // Auger recombination has an ideality of 2/3. A twentieth is left for a temperature that is a little off.
  const bool known = measurement.temperature_c && junction_v > kLowestLikelyVocV;
  const Limits limits{.thermal_v = thermal_v,
                      .least_slope_v = std::max(kLeastRelativeSlope * warmth * voc_v,
                                                known ? 0.95 * thermal_v / (1 + std::min(2 * auger_share, 0.5)) : 0),
                      .auger_v = 2 * auger_share * thermal_v};

  auto added_ohm = from_bend(limits);
  if (!added_ohm) added_ohm = from_least_slope(limits);
  if (!added_ohm) return;
  if (added_ohm->value < kLeastWarmingShare * *turek.rs_mpp_ohm) {
    turek.sigma_rs_mpp_ohm = std::sqrt(square(turek.sigma_rs_mpp_ohm) + added_ohm->variance);
    return;
  }
  if (added_ohm->value > kMostWarmingShare * *turek.rs_mpp_ohm) {
    withdraw_rs(turek);
    return diagnose(result.diagnostics, kinds::kVocFalls);
  }
  *turek.rs_mpp_ohm -= added_ohm->value;
  turek.sigma_rs_mpp_ohm = std::sqrt(square(turek.sigma_rs_mpp_ohm) + added_ohm->variance);
  for (double& rs_ohm : turek.surface.rs_ohm) rs_ohm -= added_ohm->value;
  widen_points(std::sqrt(added_ohm->variance) / *turek.rs_mpp_ohm, turek.surface);
  // Most junctions lose about this much Voc for each kelvin.
  constexpr double kUsualVoltsPerKelvin = 2e-3;
  const double warming_k =
      added_ohm->value * points_.back().isc_a / (kUsualVoltsPerKelvin * junctions_in_series(measurement));
  diagnose(result.diagnostics, kinds::kWarmed, warming_k, added_ohm->value);
}

}  // namespace manysuns
