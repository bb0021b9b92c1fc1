#include "analysis/resistance/rs_at_mpp.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/curves/shunt.h"
#include "analysis/diagnose.h"
#include "analysis/numerics/local_fit.h"
#include "analysis/numerics/median.h"
#include "analysis/physics.h"
#include "analysis/resistance/step_smoothing.h"

namespace manysuns {
namespace {

/// The photocurrent of a string lies between its Isc and what its slope at short circuit would add. This is the
/// standard deviation of a value that may lie anywhere in such a range.
constexpr double kRangeDoubt = 0.29;
/// As a fraction of Rs. That is about 0.5 K on a silicon cell, and a good chuck holds the temperature no better.
constexpr double kWorthAWarning = 0.1;

/// Needs no open-circuit point: at one junction current, the curves differ by Rs times their difference in current.
std::optional<Estimate> across_rows(const TurekExtractor& extractor, const RsSurface& surface, double junction_a) {
  const double brightest_a = surface.rows.back().photocurrent_a;
  PowerSums sums(0, brightest_a, 0);
  double variance_v2 = 0;
  for (std::size_t row = 0; row < surface.rows.size(); ++row) {
    const double current_a = surface.rows[row].photocurrent_a - junction_a;
    const auto voltage = extractor.curve_of_row(row).junction.voltage_at(current_a);
    if (!voltage) continue;
    sums.add(current_a, voltage->value);
    variance_v2 = std::max(variance_v2, voltage->variance);
  }
  if (sums.count < 2) return std::nullopt;
  const LocalFit fit(sums, 1);
  if (fit.top_degree() == 0) return std::nullopt;
  return Estimate{-fit.polynomial(1).slope(0), std::max(variance_v2, fit.scatter(1)) * fit.slope_leverage(1, 0)};
}

bool differ(const Estimate& from_row_ohm, const Estimate& from_pair_ohm) {
  constexpr double kLeastDifference = 0.005;
  return square(from_row_ohm.value - from_pair_ohm.value) >
         from_pair_ohm.variance + square(kLeastDifference * from_pair_ohm.value);
}

/// The row of the curve behind `iv`. In a flash with staircases it is another curve, of nearly the same light.
std::optional<std::size_t> row_of(const IvPoints& iv, const TurekExtractor& extractor, const RsSurface& surface) {
  if (surface.rows.empty()) return std::nullopt;
  const auto distance_a = [&](std::size_t row) {
    return std::abs(extractor.curve_of_row(row).junction.isc_a() - *iv.isc_a);
  };
  std::size_t row = 0;
  for (std::size_t other = 1; other < surface.rows.size(); ++other) {
    if (distance_a(other) < distance_a(row)) row = other;
  }
  return distance_a(row) < 0.1 * *iv.isc_a ? std::optional(row) : std::nullopt;
}

}  // namespace

// Without a row of the surface, Rs at short circuit is unknown, and that of this pair stands in.
std::optional<LocalRs> RsAtMpp::from_one_pair(const Inputs& in, std::span<const OpenCircuitPoint> points,
                                              std::optional<double> photocurrent_a, bool only_dense) {
  constexpr int kMostRounds = 30;
  const IvPoints& iv = in.points.iv;
  double gain = photocurrent_a.value_or(*iv.isc_a) / *iv.isc_a;
  for (int round = 0; round < kMostRounds && gain > 0 && gain < 2; ++round) {
    const double dim_isc_a = *iv.isc_a - *iv.imp_a / gain;
    const auto voc = voc_fitter_.fit(points, dim_isc_a);
    if (!voc || (only_dense && !voc->dense)) break;
    const double rs_ohm = (voc->voc_v.value - *iv.vmp_v) / *iv.imp_a;
    const double next = 1 / (1 - in.turek.shunt_s() * rs_ohm);
    if (!photocurrent_a && std::abs(next - std::exchange(gain, next)) > 1e-7) continue;
    const double junction_ohm = voc->log_slope_v / (gain * dim_isc_a);
    return LocalRs{{rs_ohm, (voc->voc_v.variance + square(iv.sigma_pmp_w / *iv.imp_a)) / square(*iv.imp_a)},
                   (*iv.vmp_v / *iv.imp_a - rs_ohm - junction_ohm) / *iv.imp_a};
  }
  return std::nullopt;
}

// A series is recorded apart from the curves, so all its points may be off alike. The curves' own Voc shows that.
double RsAtMpp::series_offset_v2(const Inputs& in) {
  double sum_v2 = 0;
  double count = 0;
  const OpenCircuitPoint& sample = in.series.front();
  for (const OpenCircuitPoint& own : open_circuits_) {
    const double isc_a = sample.suns && own.suns ? *own.suns * sample.isc_a / *sample.suns : own.isc_a;
    const auto voc = voc_fitter_.fit(in.series, isc_a);
    if (!voc) continue;
    sum_v2 += square(voc->voc_v.value - own.voc_v) - voc->voc_v.variance - own.voc_variance_v2;
    ++count;
  }
  return count > 0 ? std::max(sum_v2 / count, 0.0) : 0;
}

double RsAtMpp::isc_variance_a2(const Inputs& in, double rs_ohm) {
  const IvPoints& iv = in.points.iv;
  // A fit of few points may find too little noise by chance, and the other curves know better.
  scratch_.clear();
  for (const PreparedCurve& curve : in.curves.curves()) {
    if (curve.short_circuit) scratch_.push_back(curve.short_circuit->isc_variance_a2);
  }
  const double noise_a2 = std::max(square(iv.sigma_isc_a), median(scratch_));
  if (!in.is_string) return noise_a2;
  const double excess_s = in.curve->short_circuit->conductance_s(0) - (1 + kSameSlope) * in.turek.shunt_s();
  return noise_a2 + square(kRangeDoubt * std::max(excess_s, 0.0) * rs_ohm * *iv.isc_a);
}

// The pairs of a row share the errors of their curve, so no fit along the row can average those away.
double RsAtMpp::repeat_variance_ohm2(const Inputs& in, const LocalRs& found, Diagnostics& diagnostics) {
  const IvPoints& iv = in.points.iv;
  const double imp_a = *iv.imp_a;
  const double rs_ohm = found.rs_ohm.value;
  const double junction_ohm = *iv.vmp_v / imp_a - rs_ohm - imp_a * found.slope_ohm_per_a;
  const double of_fit = std::max(found.rs_ohm.variance, square(iv.sigma_pmp_w / square(imp_a)));
  const double of_isc = square(junction_ohm / imp_a) * isc_variance_a2(in, rs_ohm);
  const double of_place = square(found.slope_ohm_per_a) * in.points.imp_variance_a2;
  const double of_drift = voc_fitter_.scatter_v2(open_circuits_, in.turek.shunt_s()) / square(imp_a);
  const double of_series = in.series.empty() ? 0 : series_offset_v2(in) / square(imp_a);
  if (of_series > square(kWorthAWarning * rs_ohm)) {
    diagnose(diagnostics, kinds::kSeriesDisagrees, 1e3 * std::sqrt(of_series) * imp_a, std::sqrt(of_series));
  }
  return of_fit + of_isc + of_place + std::max(of_drift, of_series);
}

std::optional<LocalRs> RsAtMpp::from_best_source(const Inputs& in, TurekResult& turek, Diagnostics& diagnostics) {
  const IvPoints& iv = in.points.iv;
  const RsSurface& surface = turek.surface;
  const auto row = row_of(iv, in.turek, surface);
  const bool steady = in.curve->as_measured;
  const auto photocurrent_a = row ? std::optional(surface.rows[*row].photocurrent_a) : std::nullopt;
  // Ig − Imp, where the row's light may differ a little from the curve's.
  const double row_isc_a = row ? in.turek.curve_of_row(*row).junction.isc_a() : *iv.isc_a;
  const double junction_a = photocurrent_a.value_or(*iv.isc_a) - row_isc_a * *iv.imp_a / *iv.isc_a;

  // A dense series gives many pairs, which all read the same few points of the curve. One pair then says more.
  turek.rs_source = RsSource::kOnePair;
  if (steady && row) {
    if (auto found = from_one_pair(in, in.series, photocurrent_a, true)) {
      if (in.is_string) smooth_over_steps(*in.curve, iv, *photocurrent_a, in.series, voc_fitter_, found->rs_ohm);
      return found;
    }
  }
  const auto from_any_open_circuits = [&] {
    all_open_circuits_.assign(in.series.begin(), in.series.end());
    add_open_circuits(in.curves, all_open_circuits_);
    return from_one_pair(in, all_open_circuits_, photocurrent_a, false);
  };
  // Rs is smoother than Voc, and so the row is the better guide. Only a string's row may have a step between its pairs.
  const auto along_row = row ? fit_along_row(surface, *row, junction_a) : std::nullopt;
  const auto one_pair = steady && (in.is_string || !along_row) ? from_any_open_circuits() : std::nullopt;
  if (one_pair && (!along_row || differ(along_row->rs_ohm, one_pair->rs_ohm))) return one_pair;
  if (along_row) {
    turek.rs_source = RsSource::kSurface;
    return along_row;
  }
  if (surface.rows.empty()) return std::nullopt;
  const auto across = across_rows(in.turek, surface, junction_a);
  if (!across) {
    diagnose(diagnostics, kinds::kRsOutOfReach);
    return std::nullopt;
  }
  turek.rs_source = RsSource::kCurves;
  diagnose(diagnostics, kinds::kRsFromCurves, junction_a / *iv.isc_a);
  return LocalRs{*across};
}

void RsAtMpp::find(const Inputs& in, TurekResult& turek, Diagnostics& diagnostics) {
  turek.rs_mpp_ohm.reset();
  turek.sigma_rs_mpp_ohm = 0;
  const IvPoints& iv = in.points.iv;
  if (!iv.isc_a || !iv.imp_a) {
    if (!turek.surface.rows.empty()) diagnose(diagnostics, kinds::kRsNeedsPoints);
    return;
  }
  const auto found = from_best_source(in, turek, diagnostics);
  if (!found) return;
  turek.rs_mpp_ohm = found->rs_ohm.value;
  turek.sigma_rs_mpp_ohm = std::sqrt(found->rs_ohm.variance);
  // A flash's sigma is settled against its sweeps.
  if (in.curve->as_measured) {
    open_circuits_.clear();
    add_open_circuits(in.curves, open_circuits_);
    turek.sigma_rs_mpp_ohm = std::sqrt(repeat_variance_ohm2(in, *found, diagnostics));
  }
}

}  // namespace manysuns
