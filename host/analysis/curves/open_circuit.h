#pragma once

#include <optional>
#include <span>
#include <vector>

#include "analysis/curves/curve_family.h"
#include "manysuns/diagnostic.h"
#include "manysuns/measurement.h"

namespace manysuns {

struct OpenCircuitPoint {
  double isc_a = 0;
  double isc_variance_a2 = 0;
  double voc_v = 0;
  double voc_variance_v2 = 0;
  /// Only where `isc_a` was made from it, by the Isc of the curve nearest 1 sun.
  std::optional<double> suns;
};

/// Brings Isc-Voc and Suns-Voc series into the one form that pairs with curves.
class OpenCircuitReader {
 public:
  /// `one_sun` turns suns into amperes, and may be null. The result is sorted by current, and holds until the next
  /// call.
  std::span<const OpenCircuitPoint> read(std::span<const OpenCircuitSeries> all, const PreparedCurve* one_sun,
                                         Diagnostics& diagnostics);

 private:
  void add_series(std::span<const double> light, std::span<const double> voc_v, double amperes_per_unit,
                  double relative_variance, bool in_suns);

  std::vector<OpenCircuitPoint> points_;
  std::vector<std::pair<double, double>> rows_;
  std::vector<double> log_light_;
  std::vector<double> voc_v_;
  std::vector<double> roughness_v2_;
};

}  // namespace manysuns
