#include "files/repair/repeats.h"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "files/curves/curve_shape.h"
#include "manysuns/analyzer.h"

namespace manysuns::readers {
namespace {

/// Fritsch and Butland's slope: a weighted harmonic mean of the two chords. The cubic then never overshoots.
double slope_at(const Curve& curve, std::size_t i) {
  const std::vector<double>& v = curve.voltage_v;
  const auto chord = [&](std::size_t k) { return (curve.current_a[k + 1] - curve.current_a[k]) / (v[k + 1] - v[k]); };
  if (i == 0 || i + 1 == v.size()) return chord(i == 0 ? 0 : i - 1);
  if (!(chord(i - 1) * chord(i) > 0)) return 0;
  const double left = 2 * (v[i + 1] - v[i]) + (v[i] - v[i - 1]);
  const double right = (v[i + 1] - v[i]) + 2 * (v[i] - v[i - 1]);
  return (left + right) / (left / chord(i - 1) + right / chord(i));
}

/// Within the curve's voltages.
double current_at(const Curve& curve, double voltage_v) {
  const std::vector<double>& v = curve.voltage_v;
  const auto above = static_cast<std::size_t>(std::ranges::lower_bound(v, voltage_v) - v.begin());
  if (v[above] == voltage_v) return curve.current_a[above];
  const double step_v = v[above] - v[above - 1];
  const double t = (voltage_v - v[above - 1]) / step_v;
  const double rise_a = curve.current_a[above] - curve.current_a[above - 1];
  const double bend_a =
      (1 - t) * (slope_at(curve, above - 1) * step_v - rise_a) - t * (slope_at(curve, above) * step_v - rise_a);
  return curve.current_a[above - 1] + t * rise_a + t * (1 - t) * bend_a;
}

Curve pooled(std::span<const Curve* const> curves) {
  Curve all;
  for (const Curve* curve : curves) {
    all.voltage_v.insert(all.voltage_v.end(), curve->voltage_v.begin(), curve->voltage_v.end());
    all.current_a.insert(all.current_a.end(), curve->current_a.begin(), curve->current_a.end());
  }
  sort_and_merge(all);
  return all;
}

/// Sweeps that end at open circuit end at different voltages, so the part that all share stops short of it. A curve is
/// nearly straight there, and the mean of the ends lies on the mean curve.
void add_open_circuit(std::span<const Curve* const> curves, Curve& mean) {
  // Of Isc.
  constexpr double kNearOpenCircuit = 0.1;
  const auto count = static_cast<double>(curves.size());
  double end_v = 0;
  double end_a = 0;
  for (const Curve* curve : curves) {
    const RoughPoints rough = rough_points(*curve);
    const double left_a = std::max(curve->current_a.back(), 0.0);
    if (!rough.lit || left_a > kNearOpenCircuit * rough.isc_a) return;
    end_v += rough.voc_v / count;
    end_a += left_a / count;
  }
  if (end_v <= mean.voltage_v.back() || end_a >= mean.current_a.back()) return;
  mean.voltage_v.push_back(end_v);
  mean.current_a.push_back(end_a);
}

/// At the voltages of the sparsest, and at both ends of the part that all share.
Curve interpolated(std::span<const Curve* const> curves) {
  double low_v = -HUGE_VAL;
  double high_v = HUGE_VAL;
  for (const Curve* curve : curves) {
    low_v = std::max(low_v, curve->voltage_v.front());
    high_v = std::min(high_v, curve->voltage_v.back());
  }
  const Curve& sparsest = *std::ranges::min(curves, {}, [](const Curve* c) { return c->voltage_v.size(); });
  Curve mean{.voltage_v = {low_v}};
  std::ranges::copy_if(sparsest.voltage_v, std::back_inserter(mean.voltage_v),
                       [&](double voltage_v) { return voltage_v > low_v && voltage_v < high_v; });
  if (mean.voltage_v.size() == 1) return {};
  mean.voltage_v.push_back(high_v);
  for (const double voltage_v : mean.voltage_v) {
    double sum_a = 0;
    for (const Curve* curve : curves) sum_a += current_at(*curve, voltage_v);
    mean.current_a.push_back(sum_a / static_cast<double>(curves.size()));
  }
  add_open_circuit(curves, mean);
  return mean;
}

}  // namespace

Curve mean_of(std::span<const Curve* const> curves) {
  // Points of curves that differ would make a zigzag, if they were only put together.
  constexpr double kAlike = 1e-3;
  const Curve& first = *curves.front();
  if (curves.size() == 1) return first;
  const RoughPoints rough = rough_points(first);
  const bool alike = !rough.lit || std::ranges::all_of(curves, [&](const Curve* c) {
    return distance(rough_points(*c), rough) < kAlike;
  });
  Curve mean = alike ? Curve() : interpolated(curves);
  if (mean.voltage_v.empty()) mean = pooled(curves);
  mean.external_ohm = first.external_ohm;
  double count = 0;
  for (const Curve* curve : curves) {
    if (curve->suns) mean.suns = mean.suns.value_or(0) + (*curve->suns - mean.suns.value_or(0)) / ++count;
  }
  return mean;
}

std::optional<Hysteresis> find_hysteresis(std::span<const Sweep* const> sweeps) {
  const auto pmp_w = [&](Direction direction) -> std::optional<double> {
    std::vector<const Curve*> curves;
    for (const Sweep* sweep : sweeps) {
      if (sweep->direction() == direction) curves.push_back(&sweep->curve);
    }
    if (curves.empty()) return std::nullopt;
    const Measurement measurement{.curves = {mean_of(curves)}};
    Analysis analysis;
    Analyzer().analyze_resistance(measurement, analysis);
    return analysis.iv.pmp_w;
  };
  const std::optional<double> reverse_w = pmp_w(Direction::kReverse);
  const std::optional<double> forward_w = reverse_w ? pmp_w(Direction::kForward) : std::nullopt;
  return forward_w ? std::optional(Hysteresis{*forward_w, *reverse_w}) : std::nullopt;
}

}  // namespace manysuns::readers
