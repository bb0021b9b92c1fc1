#include "analysis/resistance/step_smoothing.h"

#include <algorithm>
#include <cmath>

#include "analysis/numerics/local_fit.h"
#include "analysis/physics.h"

namespace manysuns {
namespace {

constexpr double kGapsEachSide = 2.5;
/// As a fraction of Vmp.
constexpr double kWidestSmoothing = 0.07;
/// A pair on the flat of a step hangs on the current's last digit. Where the curve is this many times as flat as at its
/// maximum, it has half the weight.
constexpr double kHalfWeightFlatness = 3;
/// Of the pair at the maximum itself, which holds the line where the others count little.
constexpr double kOwnWeight = 0.2;

struct Neighbourhood {
  std::span<const double> voltage_v;
  double centre_v = 0;
  double half_width_v = 0;

  [[nodiscard]] std::size_t index_at(double at_v) const {
    return static_cast<std::size_t>(std::ranges::lower_bound(voltage_v, at_v) - voltage_v.begin());
  }
  /// Calls `visit(index, weight)`. The weights fade out, so that no point comes or goes at once.
  template <class Visitor>
  void for_each(Visitor visit) const {
    for (std::size_t i = index_at(centre_v - half_width_v), end = index_at(centre_v + half_width_v); i < end; ++i) {
      visit(i, 1 - square((voltage_v[i] - centre_v) / half_width_v));
    }
  }
};

/// Centres the neighbourhood on the top of its own parabola, which no choice between fits can move, and returns the
/// current there.
std::optional<double> centre_on_top(std::span<const double> current_a, Neighbourhood& near) {
  constexpr int kRounds = 3;
  double top_w = 0;
  for (int round = 0; round < kRounds; ++round) {
    PowerSums sums(near.centre_v - near.half_width_v, near.centre_v + near.half_width_v, 0);
    near.for_each(
        [&](std::size_t i, double weight) { sums.add(near.voltage_v[i], near.voltage_v[i] * current_a[i], weight); });
    if (sums.count < 3) return std::nullopt;
    const LocalFit fit(sums, 2);
    const Polynomial power_w = fit.polynomial(fit.top_degree());
    const double shift = -power_w.coefficient[1] / (2 * power_w.coefficient[2]);
    if (!(power_w.coefficient[2] < 0 && std::abs(shift) < 0.5)) return std::nullopt;
    near.centre_v += shift * near.half_width_v;
    top_w = power_w(near.centre_v);
  }
  return top_w / near.centre_v;
}

}  // namespace

void smooth_over_steps(const PreparedCurve& curve, const IvPoints& iv, double photocurrent_a,
                       std::span<const OpenCircuitPoint> series, VocFitter& voc_fitter, Estimate& rs_ohm) {
  const auto voltage_v = curve.voltage_v;
  const auto current_a = curve.current_a;
  Neighbourhood near{.voltage_v = voltage_v, .centre_v = *iv.vmp_v};
  const std::size_t above = near.index_at(*iv.vmp_v);
  if (above < 2 || above + 2 > voltage_v.size()) return;
  // Testers repeat a point near the maximum, so the widest of three gaps is the true one.
  double gap_v = 0;
  for (std::size_t i = above - 1; i <= above + 1; ++i) gap_v = std::max(gap_v, voltage_v[i] - voltage_v[i - 1]);
  near.half_width_v = std::min(kGapsEachSide * gap_v, kWidestSmoothing * *iv.vmp_v);
  const auto top_a = centre_on_top(current_a, near);
  if (!top_a) return;

  PowerSums sums(0, *iv.isc_a, rs_ohm.value);
  sums.add(*iv.imp_a, rs_ohm.value, kOwnWeight);
  near.for_each([&](std::size_t i, double nearness) {
    const std::size_t before = std::max<std::size_t>(near.index_at(voltage_v[i] - gap_v / 2), 1) - 1;
    const double fall = (current_a[before] - current_a[i]) / *iv.imp_a;
    const double flatness = (voltage_v[i] - voltage_v[before]) / *iv.vmp_v / (kHalfWeightFlatness * fall);
    const double weight = nearness / (1 + square(square(flatness)));
    const auto voc = voc_fitter.fit(series, *iv.isc_a * (1 - current_a[i] / photocurrent_a));
    if (voc && weight > 0) sums.add(current_a[i], (voc->voc_v.value - voltage_v[i]) / current_a[i], weight);
  });
  const LocalFit line(sums, 1);
  const double change_ohm = line.polynomial(line.top_degree())(*top_a) - rs_ohm.value;
  rs_ohm = {rs_ohm.value + change_ohm, rs_ohm.variance + square(change_ohm)};
}

}  // namespace manysuns
