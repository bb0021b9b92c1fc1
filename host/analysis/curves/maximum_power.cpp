#include "analysis/curves/maximum_power.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "analysis/numerics/median.h"
#include "analysis/numerics/serial_correlation.h"
#include "analysis/numerics/simd.h"
#include "analysis/physics.h"

namespace manysuns {
namespace {

/// Half the fitted window, as a fraction of the best sample's voltage. Wider windows read high on modern cells.
constexpr double kPowerWindow = 0.055;
/// A sparse curve's window grows up to this, so that the fit has points to spare and need not follow their noise.
constexpr double kSparseWindow = 0.12;
constexpr std::size_t kWantedPoints = 7;
/// A fit may miss the points by this fraction of the power, or by so many sigmas of their noise.
constexpr double kLeastMiss = 1e-3;
constexpr double kMissSigmas = 4;

struct PowerWindow {
  std::span<const double> voltage_v;
  std::span<const double> current_a;
};

/// Where a function that rises and then falls has its peak, given its slope.
template <class Slope>
double find_peak(double low, double high, Slope slope) {
  for (int step = 0; step < 12; ++step) {
    const double middle = (low + high) / 2;
    (slope(middle) > 0 ? low : high) = middle;
  }
  // Over so short a way the slope is straight.
  const double rise = slope(low);
  const double fall = slope(high);
  if (!(rise > 0)) return low;
  return fall < 0 ? low + (high - low) * rise / (rise - fall) : high;
}

/// Voltage is nearly straight in x = ln(Isc − I), so few points carry this fit.
struct VoltageInLogarithm {
  static constexpr std::size_t kLeastDegree = 2;
  double isc_a;

  [[nodiscard]] PowerPoint point(const Polynomial& fit, double x) const { return {fit(x), isc_a - std::exp(x)}; }
  [[nodiscard]] double power_slope(const Polynomial& fit, double x) const {
    const double junction_a = std::exp(x);
    return fit.slope(x) * (isc_a - junction_a) - fit(x) * junction_a;
  }
  /// The change of the power with the fitted value.
  [[nodiscard]] static double gain(const PowerPoint& point) { return point.current_a; }
};

/// For a curve whose Isc is unknown, or whose noise swamps the junction current.
struct CurrentInVoltage {
  static constexpr std::size_t kLeastDegree = 3;

  [[nodiscard]] static PowerPoint point(const Polynomial& fit, double x) { return {x, fit(x)}; }
  [[nodiscard]] static double power_slope(const Polynomial& fit, double x) { return fit(x) + x * fit.slope(x); }
  [[nodiscard]] static double gain(const PowerPoint& point) { return point.voltage_v; }
};

struct FittedPeak {
  PowerPoint peak;
  /// The root mean square by which the fit misses its points, as a power.
  double misfit_w = 0;
};

template <class Form>
FittedPeak fit_peak(const Form& form, std::span<const double> x, std::span<const double> y, bool as_measured) {
  const LocalFit fit(x, y, kMaxFitDegree);
  const auto peak_of = [&](const Polynomial& curve) {
    return find_peak(x.front(), x.back(), [&](double at) { return form.power_slope(curve, at); });
  };
  const std::size_t degree = fit.needed_degree(Form::kLeastDegree);
  const Polynomial curve = fit.polynomial(degree);
  const double best = peak_of(curve);
  PowerPoint peak = form.point(curve, best);
  // A fit through all its points shows no scatter, and that of the next lower one stands in.
  const bool through_all = as_measured && x.size() == degree + 1;
  const double scatter_w2 = fit.scatter(through_all ? degree - 1 : degree) * square(form.gain(peak));
  const double noise = scatter_w2 * (as_measured ? serial_factor(x, y, curve, degree) : 1);
  peak.variance_w2 = noise * fit.leverage(degree, best);
  if (!as_measured) return {peak};

  // Noise tilts the fit, and a fit of another degree shows how far the points leave the shape open.
  const double step = (x.back() - x.front()) / 8;
  const double bend = (form.power_slope(curve, best + step) - form.power_slope(curve, best - step)) / (2 * step);
  const double tilt = std::fmin(std::sqrt(noise * fit.slope_leverage(degree, best)) / std::abs(bend), 2 * step);
  const Polynomial other = fit.polynomial(degree == fit.top_degree() && degree > 0 ? degree - 1 : fit.top_degree());
  const double shift = std::hypot(tilt, (peak_of(other) - best) / 2);
  peak.place_variance_a2 =
      square((form.point(curve, best + shift).current_a - form.point(curve, best - shift).current_a) / 2);
  return {peak, std::sqrt(scatter_w2)};
}

bool junction_is_clear(const PreparedCurve& curve, double current_a) {
  if (!curve.short_circuit) return false;
  const double junction_a = curve.short_circuit->isc_a - current_a;
  return junction_a > 1e-3 * curve.short_circuit->isc_a && square(junction_a) > 400 * curve.short_circuit->noise_a2;
}

PowerWindow window_around(const PreparedCurve& curve, std::size_t best, double half_width) {
  const auto all_v = curve.voltage_v;
  const auto within = [&](std::size_t i, double fraction) {
    return std::abs(all_v[i] - all_v[best]) < fraction * all_v[best];
  };
  std::size_t first = std::min(best - std::min<std::size_t>(best, 2), all_v.size() - 5);
  std::size_t end = first + 5;
  while (first > 0 && within(first - 1, half_width)) --first;
  while (end < all_v.size() && within(end, half_width)) ++end;
  if (curve.as_measured && half_width == kPowerWindow && end - first < kWantedPoints) {
    if (first > 0 && within(first - 1, kSparseWindow) && junction_is_clear(curve, curve.current_a[first - 1])) --first;
    if (end < all_v.size() && within(end, kSparseWindow)) ++end;
  }
  return {all_v.subspan(first, end - first), curve.current_a.subspan(first, end - first)};
}

/// The noise of the power in the upper half of the curve. A median, so that a kink or a wrong point does not count.
double power_noise_w(const PreparedCurve& curve, std::size_t best, std::vector<double>& scratch) {
  constexpr double kMedianOfSquaredNormal = 0.455;
  const auto voltage_v = curve.voltage_v;
  const double best_v = voltage_v[best];
  scratch.clear();
  for (std::size_t first = 0; first + 5 <= voltage_v.size() && curve.current_a[first + 2] > 0; ++first) {
    if (voltage_v[first + 2] < best_v / 2 || voltage_v[first + 2] > (1 + kPowerWindow) * best_v) continue;
    scratch.push_back(simd::roughness(voltage_v.subspan(first, 5), curve.current_a.subspan(first, 5)));
  }
  if (scratch.empty()) return 0;
  // A window may hold the kink in most of its places where there are few, so the lower half is taken there.
  if (scratch.size() < 20) {
    std::ranges::sort(scratch);
    scratch.resize((scratch.size() + 1) / 2);
  }
  return best_v * std::sqrt(median(scratch) / kMedianOfSquaredNormal);
}

/// The current never rises with the voltage, so between two points the power stays below this.
double most_power_w(const PowerWindow& window) {
  double most_w = 0;
  for (std::size_t i = 1; i < window.voltage_v.size(); ++i) {
    most_w = std::max(most_w, window.voltage_v[i] * std::max(window.current_a[i - 1], window.current_a[i]));
  }
  return most_w;
}

/// A parabola through the best point and its neighbours. At a kink the truth may as well be the best point itself.
PowerPoint peak_from_three(const PreparedCurve& curve, std::size_t best, double noise_w) {
  const auto voltage_v = curve.voltage_v.subspan(best - 1, 3);
  const auto current_a = curve.current_a.subspan(best - 1, 3);
  const std::array power_w{voltage_v[0] * current_a[0], voltage_v[1] * current_a[1], voltage_v[2] * current_a[2]};
  PowerPoint peak{voltage_v[1], current_a[1]};
  if (const LocalFit fit(voltage_v, power_w, 2); fit.top_degree() == 2) {
    const Polynomial power = fit.polynomial(2);
    const double at_v = find_peak(voltage_v[0], voltage_v[2], [&](double at) { return power.slope(at); });
    const double most_a = std::max(current_a[at_v < voltage_v[1] ? 0 : 1], current_a[at_v < voltage_v[1] ? 1 : 2]);
    const PowerPoint between{at_v, std::min(power(at_v) / at_v, most_a)};
    if (between.power_w() > peak.power_w()) peak = between;
  }
  peak.variance_w2 = square(noise_w) + square(peak.power_w() - power_w[1]);
  peak.place_variance_a2 = square(peak.current_a * (voltage_v[2] - voltage_v[0]) / (4 * peak.voltage_v));
  peak.at_kink = true;
  return peak;
}

}  // namespace

std::optional<PowerPoint> find_maximum_power(const PreparedCurve& curve, std::vector<double>& scratch) {
  const auto all_v = curve.voltage_v;
  std::size_t best = 0;
  double best_w = 0;
  for (std::size_t i = 0; i < all_v.size(); ++i) {
    if (const double power = all_v[i] * curve.current_a[i]; all_v[i] > 0 && power > best_w) {
      best_w = power;
      best = i;
    }
  }
  if (best == 0 || best + 1 == all_v.size() || all_v.size() < 5) return std::nullopt;

  std::optional<double> noise_w;
  const auto agrees = [&](const FittedPeak& fitted, const PowerWindow& window) {
    const PowerPoint& peak = fitted.peak;
    const double miss_w = std::max({fitted.misfit_w, best_w - peak.power_w(), peak.power_w() - most_power_w(window),
                                    (peak.current_a - std::ranges::max(window.current_a)) * peak.voltage_v});
    if (miss_w < kLeastMiss * best_w) return true;
    if (!noise_w) noise_w = power_noise_w(curve, best, scratch);
    return miss_w < kMissSigmas * *noise_w;
  };

  // A step, as from a weak cell, throws a fit that reaches over it. The window then shrinks.
  std::size_t last_count = 0;
  for (const double narrowing : {1, 2, 4, 8, 16}) {
    const PowerWindow window = window_around(curve, best, kPowerWindow / narrowing);
    if (std::exchange(last_count, window.voltage_v.size()) == window.voltage_v.size()) continue;
    if (junction_is_clear(curve, std::ranges::max(window.current_a))) {
      const double isc_a = curve.short_circuit->isc_a;
      scratch.resize(window.current_a.size());
      simd::log_below(isc_a, window.current_a, scratch);
      const FittedPeak fitted = fit_peak(VoltageInLogarithm{isc_a}, scratch, window.voltage_v, curve.as_measured);
      const bool is_near = std::abs(fitted.peak.power_w() / best_w - 1) < 0.05;
      if (is_near && (!curve.as_measured || agrees(fitted, window))) return fitted.peak;
    }
    const FittedPeak fitted = fit_peak(CurrentInVoltage{}, window.voltage_v, window.current_a, curve.as_measured);
    // A sweep that this program has made steady is smooth, and its noise is not that of single points.
    if (!curve.as_measured || agrees(fitted, window)) return fitted.peak;
  }
  return peak_from_three(curve, best, noise_w.value_or(0));
}

}  // namespace manysuns
