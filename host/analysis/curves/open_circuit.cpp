#include "analysis/curves/open_circuit.h"

#include <algorithm>
#include <cmath>

#include "analysis/diagnose.h"
#include "analysis/numerics/median.h"
#include "analysis/numerics/simd.h"
#include "analysis/physics.h"

namespace manysuns {

std::span<const OpenCircuitPoint> OpenCircuitReader::read(std::span<const OpenCircuitSeries> all,
                                                          const PreparedCurve* one_sun, Diagnostics& diagnostics) {
  points_.clear();
  for (const OpenCircuitSeries& series : all) {
    if (!series.isc_a.empty()) {
      add_series(series.isc_a, series.voc_v, 1, 0, false);
    } else if (one_sun != nullptr && one_sun->suns && one_sun->short_circuit && one_sun->short_circuit->isc_a > 0) {
      const ShortCircuit& scale = *one_sun->short_circuit;
      add_series(series.suns, series.voc_v, scale.isc_a / *one_sun->suns, scale.isc_variance_a2 / square(scale.isc_a),
                 true);
    } else {
      diagnose(diagnostics, kinds::kSeriesUnused);
    }
  }
  if (all.size() > 1) std::ranges::sort(points_, {}, &OpenCircuitPoint::isc_a);
  return points_;
}

void OpenCircuitReader::add_series(std::span<const double> light, std::span<const double> voc_v,
                                   double amperes_per_unit, double relative_variance, bool in_suns) {
  rows_.clear();
  for (std::size_t i = 0; i < light.size(); ++i) {
    if (std::isfinite(light[i] * voc_v[i]) && light[i] > 0 && voc_v[i] > 0) {
      rows_.emplace_back(std::log(light[i]), voc_v[i]);
    }
  }
  if (rows_.empty()) return;
  std::ranges::sort(rows_);

  // Each point costs a pair with every curve, so points within a percent of light of each other are averaged.
  constexpr double kPoolWidth = 0.01;
  log_light_.clear();
  voc_v_.clear();
  for (std::size_t begin = 0, end = 0; begin < rows_.size(); begin = end) {
    double sum_x = 0;
    double sum_v = 0;
    for (; end < rows_.size() && rows_[end].first < rows_[begin].first + kPoolWidth; ++end) {
      sum_x += rows_[end].first;
      sum_v += rows_[end].second;
    }
    log_light_.push_back(sum_x / static_cast<double>(end - begin));
    voc_v_.push_back(sum_v / static_cast<double>(end - begin));
  }

  // The median, since the bend where the shunt takes over is no noise. A squared normal has a median of 0.455.
  roughness_v2_.clear();
  for (std::size_t first = 0; first + 5 <= voc_v_.size(); ++first) {
    roughness_v2_.push_back(
        simd::roughness(std::span(log_light_).subspan(first, 5), std::span(voc_v_).subspan(first, 5)));
  }
  const double noise_v2 = roughness_v2_.empty() ? 0 : median(roughness_v2_) / 0.455;
  for (std::size_t i = 0; i < voc_v_.size(); ++i) {
    const double in_units = std::exp(log_light_[i]);
    const double isc_a = in_units * amperes_per_unit;
    points_.push_back({isc_a, relative_variance * square(isc_a), voc_v_[i], noise_v2,
                       in_suns ? std::optional(in_units) : std::nullopt});
  }
}

}  // namespace manysuns
