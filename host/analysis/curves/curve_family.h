#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "analysis/curves/junction_curve.h"
#include "analysis/curves/short_circuit.h"
#include "manysuns/detail/pool.h"
#include "manysuns/measurement.h"

namespace manysuns {

/// One curve, sorted and fitted near short circuit and open circuit.
struct PreparedCurve {
  std::optional<double> suns;
  bool dark = false;
  /// Its points are an instrument's readings, and not what this program has made of a flash.
  bool as_measured = false;
  std::span<const double> voltage_v;
  std::span<const double> current_a;
  /// Empty where the noise is to be estimated from the points.
  std::span<const double> variance_v2;
  std::optional<ShortCircuit> short_circuit;
  JunctionCurve junction;
  std::optional<Estimate> voc_v;

  /// Used only where the points came unsorted.
  std::vector<double> sorted_v;
  std::vector<double> sorted_a;
};

/// Voc is extrapolated only where the sweep came this near to zero current, as a fraction of Isc.
inline constexpr double kLargestFinalCurrent = 0.15;

/// The curves of one device at several intensities. It refers to their points and copies them only to sort.
class CurveFamily {
 public:
  void clear() { curves_.clear(); }

  /// Leaves out points that are not finite, and a curve that has fewer than three left.
  void add(std::optional<double> suns, std::span<const double> voltage_v, std::span<const double> current_a,
           bool as_measured = false);
  /// Those that were measured without an external resistor.
  void add_plain(std::span<const Curve> curves);
  /// For a curve of few, sorted points, whose short circuit and noise are known from elsewhere.
  void add(double suns, std::span<const double> voltage_v, std::span<const double> current_a,
           std::span<const double> variance_v2, const ShortCircuit& short_circuit);

  /// Call once, after the last `add`. `reach_low` keeps the points down to a hundredth of Isc at 1 sun, for
  /// pairing with open-circuit points that are dimmer than any curve.
  void prepare(bool reach_low);

  [[nodiscard]] std::span<const PreparedCurve> curves() const { return curves_.items(); }
  /// The lit curve nearest 1 sun or, where intensities are not given, the brightest. Null where all are dark.
  [[nodiscard]] const PreparedCurve* nearest_one_sun() const;

  /// The dark curve that goes furthest forward, or null.
  [[nodiscard]] const PreparedCurve* dark() const;

 private:
  void sort_points(PreparedCurve& curve);
  [[nodiscard]] double voltage_scale_v() const;
  void settle_noise();

  detail::Pool<PreparedCurve> curves_;
  std::vector<std::pair<double, double>> sorting_;
  std::vector<double> own_noise_v2_;
  std::vector<double> ranked_noise_v2_;
};

}  // namespace manysuns
