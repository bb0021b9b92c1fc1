#pragma once

#include <optional>
#include <span>
#include <vector>

#include "analysis/curves/iv_points.h"
#include "analysis/curves/voc_fit.h"
#include "analysis/resistance/row_fit.h"
#include "analysis/resistance/turek.h"
#include "manysuns/analysis.h"

namespace manysuns {

/// Rs at the maximum power point, from the best of the sources in `RsSource` that the data offer, and the sigma that
/// repeats would show.
class RsAtMpp {
 public:
  struct Inputs {
    const CurveFamily& curves;
    /// The one behind `points`. It may be null where they are empty.
    const PreparedCurve* curve;
    const CurvePoints& points;
    std::span<const OpenCircuitPoint> series;
    const TurekExtractor& turek;
    bool is_string;
  };

  /// `turek` needs its surface.
  void find(const Inputs& in, TurekResult& turek, Diagnostics& diagnostics);

 private:
  std::optional<LocalRs> from_best_source(const Inputs& in, TurekResult& turek, Diagnostics& diagnostics);
  std::optional<LocalRs> from_one_pair(const Inputs& in, std::span<const OpenCircuitPoint> points,
                                       std::optional<double> photocurrent_a, bool only_dense);
  double repeat_variance_ohm2(const Inputs& in, const LocalRs& found, Diagnostics& diagnostics);
  double isc_variance_a2(const Inputs& in, double rs_ohm);
  double series_offset_v2(const Inputs& in);

  VocFitter voc_fitter_;
  /// Of the curves alone, and with the series.
  std::vector<OpenCircuitPoint> open_circuits_;
  std::vector<OpenCircuitPoint> all_open_circuits_;
  std::vector<double> scratch_;
};

}  // namespace manysuns
