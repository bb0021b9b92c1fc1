#include "analysis/curves/curve_family.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/numerics/simd.h"
#include "analysis/physics.h"

namespace manysuns {
namespace {

/// A curve with no stated intensity is dark where its Isc is below this fraction of its largest current.
constexpr double kDarkFraction = 1e-3;
constexpr double kDimmestFraction = 1e-6;

double isc_or_zero(const PreparedCurve& curve) {
  return curve.dark || !curve.short_circuit ? 0 : curve.short_circuit->isc_a;
}

bool looks_dark(const PreparedCurve& curve) {
  if (curve.suns) return *curve.suns <= 0;
  const double near_zero_volts_a = curve.short_circuit ? curve.short_circuit->isc_a : curve.current_a.front();
  const double drawn_a = std::abs(curve.current_a.back());
  if (near_zero_volts_a >= kDarkFraction * drawn_a) return false;
  // A dim curve that was swept far forward still delivers up to a good part of its voltage. An offset does not.
  const auto third = std::ranges::lower_bound(curve.voltage_v, 0.3 * curve.voltage_v.back()) - curve.voltage_v.begin();
  const bool delivers = curve.voltage_v.back() > 0 && curve.current_a[third] > 0.25 * near_zero_volts_a;
  const bool above_noise = curve.short_circuit && square(near_zero_volts_a) > 25 * curve.short_circuit->noise_a2;
  return !(delivers && above_noise && near_zero_volts_a > kDimmestFraction * drawn_a);
}

}  // namespace

void CurveFamily::add(std::optional<double> suns, std::span<const double> voltage_v, std::span<const double> current_a,
                      bool as_measured) {
  PreparedCurve& curve = curves_.add();
  curve.suns = suns;
  curve.as_measured = as_measured;
  curve.voltage_v = voltage_v;
  curve.current_a = current_a;
  curve.variance_v2 = {};
  curve.short_circuit.reset();
  if (!simd::finite_and_sorted(voltage_v, current_a)) sort_points(curve);
  if (curve.voltage_v.size() < 3) curves_.remove_last();
}

void CurveFamily::add_plain(std::span<const Curve> curves) {
  for (const Curve& curve : curves) {
    if (curve.external_ohm == 0) add(curve.suns, curve.voltage_v, curve.current_a, true);
  }
}

void CurveFamily::add(double suns, std::span<const double> voltage_v, std::span<const double> current_a,
                      std::span<const double> variance_v2, const ShortCircuit& short_circuit) {
  PreparedCurve& curve = curves_.add();
  curve.suns = suns;
  curve.as_measured = false;
  curve.voltage_v = voltage_v;
  curve.current_a = current_a;
  curve.variance_v2 = variance_v2;
  curve.short_circuit = short_circuit;
}

void CurveFamily::sort_points(PreparedCurve& curve) {
  sorting_.clear();
  for (std::size_t i = 0; i < curve.voltage_v.size(); ++i) {
    if (std::isfinite(curve.voltage_v[i]) && std::isfinite(curve.current_a[i])) {
      sorting_.emplace_back(curve.voltage_v[i], -curve.current_a[i]);
    }
  }
  std::ranges::sort(sorting_);
  curve.sorted_v.clear();
  curve.sorted_a.clear();
  for (const auto& [voltage, load_current] : sorting_) {
    curve.sorted_v.push_back(voltage);
    curve.sorted_a.push_back(-load_current);
  }
  curve.voltage_v = curve.sorted_v;
  curve.current_a = curve.sorted_a;
}

double CurveFamily::voltage_scale_v() const {
  double delivering_v = 0;
  double highest_v = 0;
  for (const PreparedCurve& curve : curves()) {
    highest_v = std::max(highest_v, curve.voltage_v.back());
    // Bisection by hand: noise may put the currents out of order, which the standard searches forbid.
    std::size_t low = 0;
    for (std::size_t high = curve.current_a.size(); high - low > 1;) {
      const std::size_t middle = (low + high) / 2;
      (curve.current_a[middle] > 0 ? low : high) = middle;
    }
    if (curve.current_a[low] > 0) delivering_v = std::max(delivering_v, curve.voltage_v[low]);
  }
  return delivering_v > 0.2 * highest_v ? delivering_v : highest_v;
}

void CurveFamily::prepare(bool reach_low) {
  const double scale_v = voltage_scale_v();
  double dimmest_a = std::numeric_limits<double>::max();

  for (PreparedCurve& curve : curves_.items()) {
    if (!curve.short_circuit) curve.short_circuit = fit_short_circuit(curve.voltage_v, curve.current_a, scale_v);
    curve.dark = looks_dark(curve);
    if (const double isc = isc_or_zero(curve); isc > 0) {
      dimmest_a = std::min(dimmest_a, isc);
    }
  }
  // The maximum power point has a junction current of a few percent of Isc, and must be within reach.
  const PreparedCurve* one_sun = nearest_one_sun();
  const double lowest_a =
      std::min(dimmest_a, one_sun != nullptr ? (reach_low ? 0.01 : 0.025) * isc_or_zero(*one_sun) : 0);

  for (PreparedCurve& curve : curves_.items()) {
    if (curve.dark || isc_or_zero(curve) > 0) {
      const double noise_a2 = curve.short_circuit ? curve.short_circuit->noise_a2 : 0;
      curve.junction.load(curve.voltage_v, curve.current_a, isc_or_zero(curve), lowest_a, noise_a2);
    } else {
      curve.junction.clear();
    }
  }
  settle_noise();
  const double reach = -std::log(1 - kLargestFinalCurrent);
  for (PreparedCurve& curve : curves_.items()) {
    curve.voc_v = curve.dark ? std::nullopt : curve.junction.voltage_at(0, reach);
  }
}

// One curve has too few points to show the noise of the voltmeter, so all are pooled, except those that stand out.
void CurveFamily::settle_noise() {
  constexpr double kOutstanding = 16;
  own_noise_v2_.clear();
  ranked_noise_v2_.clear();
  for (const PreparedCurve& curve : curves()) {
    const auto noise = curve.variance_v2.empty() ? curve.junction.voltage_noise_v2() : std::nullopt;
    own_noise_v2_.push_back(noise.value_or(0));
    if (noise) ranked_noise_v2_.push_back(*noise);
  }
  double limit = 0;
  double pooled = 0;
  if (!ranked_noise_v2_.empty()) {
    const auto middle = ranked_noise_v2_.begin() + ((std::ssize(ranked_noise_v2_) - 1) / 2);
    std::ranges::nth_element(ranked_noise_v2_, middle);
    limit = kOutstanding * *middle;
    std::erase_if(ranked_noise_v2_, [&](double noise) { return noise > limit; });
    for (const double noise : ranked_noise_v2_) pooled += noise / static_cast<double>(ranked_noise_v2_.size());
  }
  const double* own = own_noise_v2_.data();
  for (PreparedCurve& curve : curves_.items()) {
    if (curve.variance_v2.empty()) {
      curve.junction.settle(*own > limit ? *own : pooled);
    } else if (curve.junction.usable()) {
      curve.junction.settle(curve.variance_v2);
    }
    ++own;
  }
}

const PreparedCurve* CurveFamily::dark() const {
  const PreparedCurve* best = nullptr;
  for (const PreparedCurve& curve : curves()) {
    if (curve.dark && (best == nullptr || curve.current_a.back() < best->current_a.back())) best = &curve;
  }
  return best;
}

const PreparedCurve* CurveFamily::nearest_one_sun() const {
  // A stated intensity beats an unknown one; among unknown ones the larger current wins.
  const auto distance = [](const PreparedCurve& curve) {
    return curve.suns ? std::pair(0, std::abs(*curve.suns - 1)) : std::pair(1, -curve.current_a.front());
  };
  const PreparedCurve* best = nullptr;
  for (const PreparedCurve& curve : curves()) {
    if (!curve.dark && (best == nullptr || distance(curve) < distance(*best))) best = &curve;
  }
  return best;
}

}  // namespace manysuns
