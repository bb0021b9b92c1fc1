#include "analysis/flash/wafer.h"

#include <algorithm>
#include <cmath>

#include "analysis/diagnose.h"
#include "analysis/numerics/local_fit.h"
#include "analysis/physics.h"

namespace manysuns {
namespace {

constexpr double kElementaryChargeC = 1.602176634e-19;
constexpr double kAugerCm6PerS = 1.66e-30;
/// The depletion layer's charge is not quite straight, so its line is doubted by this fraction.
constexpr double kDepletionDoubt = 0.1;
/// How well the thickness, ni² and exp(Vj/Vt) are known together, as a fraction.
constexpr double kScaleDoubt = 0.03;
/// How far Rs in low injection may differ from that at the maximum power point.
constexpr double kDropDoubt = 0.2;
/// A value that is less sure than this fraction is not given.
constexpr double kMostDoubt = 0.12;
/// Junction currents, as parts of Isc. Below the first, noise swamps them. Above the second, the sweep turns.
constexpr double kLeastJunction = 0.02;
constexpr double kMostJunction = 0.9;
/// Δn must reach this part of N, or the surfaces and the bulk recombine alike.
constexpr double kLeastInjection = 0.4;
/// Above this, the doubt about Auger's coefficient would rule J0.
constexpr double kMostExcessPerCm3 = 8e15;

}  // namespace

double intrinsic_per_cm3(double temperature_c) {
  const double kelvin = temperature_c + kZeroCelsiusK;
  return 9.65e9 * std::pow(kelvin / 300, 2.54) * std::exp(6726 * (1.0 / 300 - 1 / kelvin));
}

void WaferReader::take_points(const SteadySweep& sweep, const Analysis& result, double thermal_v) {
  const double rs_ohm = *result.turek.rs_mpp_ohm;
  const double flat_v = *result.iv.voc_v / 2;
  const auto junction_v = [&](std::size_t i) { return sweep.voltage_v[i] + sweep.current_a[i] * rs_ohm; };
  PowerSums sums(0, flat_v, 0);
  std::size_t i = 0;
  for (; i < sweep.voltage_v.size() && junction_v(i) < flat_v; ++i) sums.add(junction_v(i), sweep.charge_c[i]);
  if (sums.count < 3) return;
  const LocalFit fit(sums, 1);
  const Polynomial depletion_c = fit.polynomial(fit.top_degree());
  const double isc_a = *result.iv.isc_a;
  const double photocurrent_a = sweep.suns > 0 ? isc_a * (1 + rs_ohm / result.turek.rp_ohm.value_or(HUGE_VAL)) : 0;
  for (; i + 1 < sweep.voltage_v.size(); ++i) {
    const double here_v = junction_v(i);
    const double junction_a = photocurrent_a - sweep.current_a[i];
    if (junction_a > kMostJunction * isc_a) break;
    const double charge_c = sweep.charge_c[i] - depletion_c(here_v);
    // A bin's charge is the mean of its two edges, which on an exponential lies too high.
    const double coarse = square((junction_v(i + 1) - junction_v(i - 1)) / (2 * thermal_v)) / 8;
    const double sigma_c = std::sqrt(square(kDepletionDoubt * depletion_c.slope(0) * (here_v - flat_v)) +
                                     fit.scatter(fit.top_degree()) * (1 + fit.leverage(fit.top_degree(), here_v)) +
                                     square(coarse * charge_c));
    if (charge_c > 3 * sigma_c) points_.push_back({here_v, junction_a, charge_c, sigma_c, sweep.current_a[i] * rs_ohm});
  }
}

std::optional<double> WaferReader::charge_at(double junction_a) const {
  constexpr double kWindow = 2;
  PowerSums sums(-1, 1, 0);
  double doubt = HUGE_VAL;
  for (const Point& point : points_) {
    if (point.junction_a * kWindow < junction_a || point.junction_a > junction_a * kWindow) continue;
    sums.add(std::log(point.junction_a / junction_a), std::log(point.charge_c));
    if (point.junction_a < 1.2 * junction_a) doubt = std::min(doubt, point.sigma_c / point.charge_c);
  }
  if (sums.count < 3 || doubt > kMostDoubt) return std::nullopt;
  const LocalFit fit(sums, sums.count > 5 ? 2 : 1);
  return std::exp(fit.polynomial(fit.top_degree())(0));
}

// ni²·x/Δn is N + Δn. Where the wafer is k times as thick as was said, it is (N + Δn/k)/k instead, so the slope of the
// line tells k. The points' errors are largely common to them, so they count together as `kIndependent` would.
std::optional<double> WaferReader::fit_doping(const Sample& sample) const {
  constexpr double kIndependent = 4;
  constexpr double kPointDoubt = 0.01;
  // Beyond this, the band gap narrows.
  constexpr double kMostPerCm3 = 4e15;
  double weights = 0;
  double top_weight = 0;
  double sum_x = 0;
  double sum_y = 0;
  double sum_xx = 0;
  double sum_xy = 0;
  double least_sigma_per_cm3 = HUGE_VAL;
  for (const Point& point : points_) {
    const double excess_per_cm3 = sample.excess_per_cm3(point.charge_c);
    if (excess_per_cm3 > kMostPerCm3) continue;
    const double majority_per_cm3 =
        square(sample.intrinsic_per_cm3) * std::exp(point.junction_v / sample.thermal_v) / excess_per_cm3;
    const double own =
        std::hypot(kPointDoubt, point.sigma_c / point.charge_c, kDropDoubt * point.drop_v / sample.thermal_v);
    const double weight = 1 / square(own * (majority_per_cm3 + excess_per_cm3));
    weights += weight;
    top_weight = std::max(top_weight, weight);
    sum_x += weight * excess_per_cm3;
    sum_y += weight * majority_per_cm3;
    sum_xx += weight * square(excess_per_cm3);
    sum_xy += weight * excess_per_cm3 * majority_per_cm3;
    least_sigma_per_cm3 =
        std::min(least_sigma_per_cm3, (majority_per_cm3 + excess_per_cm3) * std::hypot(kScaleDoubt, own));
  }
  const double prior = std::max(weights / (kIndependent * top_weight), 1.0) / square(2 * kScaleDoubt);
  const double slope = (sum_xy - sum_x * sum_y / weights + prior) / (sum_xx - square(sum_x) / weights + prior);
  const double doping_per_cm3 = (sum_y - slope * sum_x) / weights / std::sqrt(slope);
  return least_sigma_per_cm3 < kMostDoubt * doping_per_cm3 ? std::optional(doping_per_cm3) : std::nullopt;
}

// Divided by Δn, the law is linear in (N + Δn), 1 and √((N + Δn)/Δn). The last is taken out of the other two first.
std::optional<double> WaferReader::fit_j0(const Sample& sample, double doping_per_cm3, const Analysis& result) const {
  struct Row {
    double weight;
    double surface;
    double junction;
    double rate_per_s;
  };
  const double isc_a = *result.iv.isc_a;
  const auto for_each_row = [&](auto use) {
    for (const Point& point : points_) {
      const double excess_per_cm3 = sample.excess_per_cm3(point.charge_c);
      if (point.junction_a < 2 * kLeastJunction * isc_a || excess_per_cm3 > kMostExcessPerCm3) continue;
      const double diode_a = point.junction_a - point.junction_v / result.turek.rp_ohm.value_or(HUGE_VAL);
      const double rate_per_s = diode_a / point.charge_c;
      use(Row{point.junction_a / square(rate_per_s), excess_per_cm3, std::sqrt(1 + doping_per_cm3 / excess_per_cm3),
              rate_per_s - kAugerCm6PerS * square(excess_per_cm3)});
    }
  };
  Row mean{};
  int count = 0;
  double most_per_cm3 = 0;
  for_each_row([&](const Row& row) {
    mean.weight += row.weight;
    const double share = row.weight / mean.weight;
    mean.surface += share * (row.surface - mean.surface);
    mean.junction += share * (row.junction - mean.junction);
    mean.rate_per_s += share * (row.rate_per_s - mean.rate_per_s);
    most_per_cm3 = std::max(most_per_cm3, row.surface);
    ++count;
  });
  if (count < 8 || most_per_cm3 < kLeastInjection * doping_per_cm3) return std::nullopt;
  double ss = 0;
  double sj = 0;
  double jj = 0;
  double sr = 0;
  double jr = 0;
  for_each_row([&](const Row& row) {
    const double surface = row.surface - mean.surface;
    const double junction = row.junction - mean.junction;
    ss += row.weight * surface * surface;
    sj += row.weight * surface * junction;
    jj += row.weight * junction * junction;
    sr += row.weight * surface * (row.rate_per_s - mean.rate_per_s);
    jr += row.weight * junction * (row.rate_per_s - mean.rate_per_s);
  });
  const bool has_j02 = jr * ss > sr * sj && ss * jj > (1 + 1e-9) * sj * sj;
  const double slope_cm3_per_s = has_j02 ? (sr * jj - jr * sj) / (ss * jj - sj * sj) : sr / ss;
  const double j0_a_per_cm2 = slope_cm3_per_s * sample.charge_c_cm * square(sample.intrinsic_per_cm3);
  return j0_a_per_cm2 > 0 ? std::optional(j0_a_per_cm2) : std::nullopt;
}

void WaferReader::read(const Measurement& measurement, const SteadySweep& lit, const SteadySweep* dark,
                       Analysis& result) {
  Wafer& wafer = result.wafer;
  if (!result.iv.ff || !result.turek.rs_mpp_ohm) return diagnose(result.diagnostics, kinds::kLifetimeNeedsRs);
  const double temperature_c = measurement.temperature_c.value_or(kStandardTemperatureC);
  const double thermal_v = thermal_voltage_v(temperature_c, junctions_in_series(measurement));
  points_.clear();
  take_points(lit, result, thermal_v);
  const double junction_a = *result.iv.isc_a - *result.iv.imp_a;
  const auto charge_c = charge_at(junction_a);
  if (!charge_c) {
    return diagnose(result.diagnostics, kinds::kTooLittleCharge);
  }
  wafer.lifetime_s = *charge_c / junction_a;
  if (!measurement.thickness_um || !measurement.area_cm2) {
    return diagnose(result.diagnostics, measurement.area_cm2 ? kinds::kWaferNeedsThickness : kinds::kWaferNeedsArea);
  }

  const Sample sample{*measurement.area_cm2 / measurement.cells_in_series,
                      kElementaryChargeC * 1e-4 * *measurement.thickness_um, thermal_v,
                      intrinsic_per_cm3(temperature_c)};
  const double excess_per_cm3 = wafer.excess_per_cm3.emplace(sample.excess_per_cm3(*charge_c));
  for (const Point& point : points_) {
    if (point.junction_a < kLeastJunction * *result.iv.isc_a || point.sigma_c > kMostDoubt * point.charge_c) continue;
    wafer.points.push_back({sample.excess_per_cm3(point.charge_c), point.charge_c / point.junction_a});
  }
  const std::size_t lit_points = points_.size();
  if (dark != nullptr) take_points(*dark, result, thermal_v);
  wafer.doping_per_cm3 = fit_doping(sample);
  points_.resize(lit_points);
  if (!wafer.doping_per_cm3) {
    diagnose(result.diagnostics, kinds::kNoDoping);
  }
  const double doping_per_cm3 = wafer.doping_per_cm3.value_or(0);
  const auto j0_a_per_cm2 = fit_j0(sample, doping_per_cm3, result);
  if (!j0_a_per_cm2) {
    return diagnose(result.diagnostics, kinds::kNoJ0);
  }
  const double shunt_a = *result.iv.vmp_v / result.turek.rp_ohm.value_or(HUGE_VAL);
  wafer.bulk_rate_per_s =
      (junction_a - shunt_a) / *charge_c - kAugerCm6PerS * square(excess_per_cm3) -
      *j0_a_per_cm2 * (doping_per_cm3 + excess_per_cm3) / (sample.charge_c_cm * square(sample.intrinsic_per_cm3));
  wafer.j0_a_per_cm2 = *j0_a_per_cm2 * square(intrinsic_per_cm3(kStandardTemperatureC) / sample.intrinsic_per_cm3);
}

}  // namespace manysuns
