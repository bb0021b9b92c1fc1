#include "analysis/curves/short_circuit.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "analysis/numerics/serial_correlation.h"
#include "analysis/physics.h"

namespace manysuns {
namespace {

// Windows, as fractions of the open-circuit voltage.
constexpr double kNarrowReach = 0.12;
constexpr double kWideReach = 0.45;

/// Points that lie alone are carried to 0 V only where that can change their current by less than this fraction.
constexpr double kLargestLoneChange = 0.01;
/// A point that lies this fraction of the current below the line of those before it is on a step.
constexpr double kLeastStep = 0.015;

/// Fits of the points from one of them on.
struct Fits {
  std::span<const double> voltage_v;
  std::span<const double> current_a;
  std::size_t first = 0;

  [[nodiscard]] LocalFit up_to(std::size_t end, std::size_t degree) const {
    return {voltage_v.subspan(first, end - first), current_a.subspan(first, end - first), degree};
  }

  [[nodiscard]] ShortCircuit result(const LocalFit& fit, std::size_t end, std::size_t degree) const {
    const Polynomial current = fit.polynomial(degree);
    const double noise = fit.scatter(degree);
    return {.current_a = current,
            .lowest_v = voltage_v[first],
            .isc_a = current(0),
            .isc_variance_a2 = noise * fit.leverage(degree, 0),
            .slope_variance_s2 = noise * fit.slope_leverage(degree, 0),
            .noise_a2 = noise,
            .first = first,
            .count = end - first,
            .degree = degree};
  }

  /// For one point, or several at one voltage, with no neighbour on the flat part. The chord to the next point is
  /// only a bound on the slope, so the slope counts as unknown.
  [[nodiscard]] std::optional<ShortCircuit> from_lone_points(std::size_t end) const {
    if (end >= voltage_v.size()) return std::nullopt;
    ShortCircuit lone = result(up_to(end, 0), end, 0);
    const double place_v = (voltage_v[first] + voltage_v[end - 1]) / 2;
    const double chord_s = (lone.isc_a - current_a[end]) / (voltage_v[end] - place_v);
    const double change_a = chord_s * place_v;
    if (!(std::abs(change_a) <= kLargestLoneChange * std::abs(lone.isc_a))) return std::nullopt;
    lone.isc_a += change_a / 2;
    lone.current_a = {.coefficient = {lone.isc_a}};
    lone.isc_variance_a2 += square(change_a / 2);
    lone.slope_variance_s2 = square(chord_s);
    return lone;
  }

  /// Whether the last point has dropped off the flat part, as where a bypass diode stops conducting.
  [[nodiscard]] bool ends_on_step(std::size_t end) const {
    const LocalFit before = up_to(end - 1, 1);
    if (before.top_degree() == 0) return false;
    const double expected_a = before.polynomial(1)(voltage_v[end - 1]);
    const double drop_a = expected_a - current_a[end - 1];
    return expected_a > 0 && drop_a > kLeastStep * expected_a && square(drop_a) > 25 * before.scatter(1);
  }

  /// A line that is carried to 0 V misses the curve's bend. A line twice as long shows by how much.
  void doubt_extrapolation(ShortCircuit& line) const {
    const std::size_t end = first + line.count;
    if (voltage_v[first] <= 0 || end == voltage_v.size()) return;
    std::size_t far_end = end + 1;
    while (far_end < voltage_v.size() && voltage_v[far_end] < 2 * voltage_v[end - 1] - voltage_v[first]) ++far_end;
    const LocalFit longer = up_to(far_end, 1);
    if (longer.top_degree() == 0) return;
    // The miss grows with the length, and the longer line's own noise is no sign of a bend.
    const double share = std::min(voltage_v[end - 1] / (voltage_v[far_end - 1] - voltage_v[end - 1]), 1.0);
    const double miss_a2 = square(longer.polynomial(1)(0) - line.isc_a) - line.isc_variance_a2;
    line.isc_variance_a2 += square(share) * std::max(miss_a2, 0.0);
  }
};

}  // namespace

ShortCircuit ShortCircuit::known(double isc_a, double conductance_s) {
  return {.current_a = {.coefficient = {isc_a, -conductance_s}}, .isc_a = isc_a};
}

double ShortCircuit::photocurrent_a(double rs_ohm) const {
  // One Newton step from Isc on Ig = I(−Ig·Rs). Below the fitted points the curve goes on straight.
  const double voltage = -isc_a * rs_ohm;
  const double edge = std::max(voltage, lowest_v);
  const double slope = current_a.slope(edge);
  return isc_a + (current_a(edge) + slope * (voltage - edge) - isc_a) / (1 + slope * rs_ohm);
}

double ShortCircuit::conductance_s(double rs_ohm) const {
  return -current_a.slope(std::max(-isc_a * rs_ohm, lowest_v));
}

double ShortCircuit::serial_factor(std::span<const double> voltage_v, std::span<const double> all_current_a) const {
  return manysuns::serial_factor(voltage_v.subspan(first, count), all_current_a.subspan(first, count), current_a,
                                 degree);
}

std::optional<ShortCircuit> fit_short_circuit(std::span<const double> voltage_v, std::span<const double> current_a,
                                              double scale_v) {
  const auto index_at = [&](double voltage) {
    return static_cast<std::size_t>(std::ranges::lower_bound(voltage_v, voltage) - voltage_v.begin());
  };
  std::size_t first = index_at(-kNarrowReach * scale_v);
  if (first > 0 && (first == voltage_v.size() || voltage_v[first] > 0)) --first;
  if (first == voltage_v.size() || voltage_v[first] > kLatestStart * scale_v) return std::nullopt;

  const Fits fits{voltage_v, current_a, first};
  const double start_v = std::max(voltage_v[first], 0.0);
  const std::size_t wide_end = std::max(index_at(kWideReach * scale_v), first + 1);
  std::size_t narrow_end = std::min(std::max(index_at(start_v + kNarrowReach * scale_v), first + 3), wide_end);
  // Points that huddle together give no slope. They must span as much as the line is carried.
  const auto span_v = [&] { return voltage_v[narrow_end - 1] - voltage_v[first]; };
  const double least_span_v = std::max(start_v, kNarrowReach / 4 * scale_v);
  while (narrow_end < wide_end && span_v() < least_span_v) ++narrow_end;
  constexpr std::size_t kSparsePoints = 8;
  while (narrow_end >= first + 3 && narrow_end <= first + kSparsePoints &&
         voltage_v[narrow_end - 2] - voltage_v[first] >= least_span_v / 2 && fits.ends_on_step(narrow_end)) {
    --narrow_end;
  }
  if (span_v() < least_span_v / 4) {
    if (auto lone = fits.from_lone_points(narrow_end)) return lone;
  }
  if (narrow_end < first + 2 || voltage_v[narrow_end - 1] < -0.01 * scale_v) return std::nullopt;

  // A curved fit is not extrapolated, and needs points to spare to show that the curve is real.
  const bool may_curve = voltage_v[first] <= 0 && narrow_end - first >= 9;
  const LocalFit narrow = fits.up_to(narrow_end, may_curve ? kMaxFitDegree : 1);
  const std::size_t degree = narrow.needed_degree(1);
  ShortCircuit near = fits.result(narrow, narrow_end, degree);

  // Noise hides the slope in a narrow window. A wide one shows it, provided that the curve stays straight.
  const bool slope_is_clear = narrow_end - first >= 9 && near.slope_variance_s2 < square(0.01 * near.conductance_s(0));
  if (degree == 1 && !slope_is_clear && wide_end >= narrow_end + 3) {
    const LocalFit wide = fits.up_to(wide_end, 2);
    // The fewer points the narrow fit had to spare, the less it knows of the noise.
    const double allowed_ratio = 4 + 400 / std::pow(std::max(static_cast<double>(narrow_end - first) - 2, 1.0), 3);
    if (wide.needed_degree(1) == 1 && wide.scatter(1) < allowed_ratio * near.noise_a2) {
      return fits.result(wide, wide_end, 1);
    }
  }
  fits.doubt_extrapolation(near);
  return near;
}

}  // namespace manysuns
