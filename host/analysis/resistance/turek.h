#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "analysis/curves/curve_family.h"
#include "analysis/curves/open_circuit.h"
#include "manysuns/analysis.h"
#include "manysuns/options.h"

namespace manysuns {

/// Series resistance against current and light, with no diode law assumed (M. Turek, "Current and
/// illumination dependent series resistance of solar cells", 2014).
///
/// Two operating points with the same junction current have the same junction voltage, and at open circuit that
/// voltage can be seen. So each curve, paired with the Voc of another intensity, gives one value of Rs. The
/// photocurrents that define the pairs depend on Rs in turn, hence the iteration.
class TurekExtractor {
 public:
  /// Fills `stop`, `iterations` and `surface`. Allocates only while its inputs grow.
  void extract(const CurveFamily& family, std::span<const OpenCircuitPoint> series, bool is_string,
               const TurekOptions& options, TurekResult& result);

  /// The curve behind each row of the surface.
  [[nodiscard]] const PreparedCurve& curve_of_row(std::size_t row) const { return *rows_[row].curve; }
  /// Rs at short circuit, typical of the curves. Zero where there was no pair.
  [[nodiscard]] double short_circuit_rs_ohm() const { return typical_rs_ohm_; }
  /// The slope at short circuit that does not depend on the light.
  [[nodiscard]] double shunt_s() const { return conductance_s_; }

 private:
  struct Row {
    const PreparedCurve* curve = nullptr;
    double photocurrent_a = 0;
    double short_circuit_rs_ohm = 0;
    /// The last change that the pairs asked of it, and the part of such a change that is made.
    double last_step_ohm = 0;
    double step_share = 1;
    /// Stands in for the curve's own slope at short circuit, where that is not the shunt's.
    std::optional<double> shunt_s;
    /// Where the search for the dimmest pair starts. It never moves back, or a pair at the very end of a sweep
    /// could come and go in turn and keep the iteration from settling.
    std::size_t first_column = 0;
    /// The pairs that the search has in hand.
    std::array<double, 4> dim_rs_ohm{};
    std::array<double, 4> dim_weight{};

    void move_rs_towards(double rs_ohm, bool damped);
  };
  struct Column {
    OpenCircuitPoint point;
    /// The row that it comes from, or null for a point of a series.
    const Row* row = nullptr;
    bool diode_dominates = false;
  };

  void lay_out(const CurveFamily& family, std::span<const OpenCircuitPoint> series, bool is_string);
  void pass_over_steps();
  void update_junction_currents();
  [[nodiscard]] static simd::PairRow pairs_of(const Row& row, std::size_t first, simd::Output rs_ohm,
                                              simd::Output weight);
  [[nodiscard]] simd::PairRow dim_pairs_of(Row& row, std::size_t first) const;
  void solve(std::span<const simd::PairRow> rows) const;
  [[nodiscard]] std::optional<double> extrapolate_to_short_circuit(Row& row, simd::PairRow solved) const;
  /// Returns the largest change as a fraction, or nothing where a photocurrent has run away.
  [[nodiscard]] std::optional<double> update_photocurrents();
  [[nodiscard]] TurekStop iterate(const TurekOptions& options, int& iterations);

  std::vector<Row> rows_;
  std::vector<Column> columns_;
  double conductance_s_ = 0;
  double typical_rs_ohm_ = 0;
  double least_current_a_ = 0;
  // The columns again, as arrays for the vector code.
  std::vector<double> junction_a_;
  std::vector<double> junction_variance_a2_;
  std::vector<double> voc_v_;
  std::vector<double> voc_variance_v2_;
  std::vector<simd::PairRow> pair_rows_;
  std::vector<double> scratch_;
};

}  // namespace manysuns
