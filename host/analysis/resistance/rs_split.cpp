#include "analysis/resistance/rs_split.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/diagnose.h"
#include "analysis/numerics/simd.h"
#include "analysis/physics.h"

namespace manysuns {

// The model is linear in the non-distributed part, which is therefore solved for exactly at each trial.
RsSplitter::Trial RsSplitter::try_out(double infinity_ohm) const {
  const simd::SplitSums sums = simd::split_sums(weight_, rs_ohm_, bypass_s_, infinity_ohm);
  const double curvature = sums.dd - square(sums.d) / sums.w;
  return {.infinity_ohm = infinity_ohm,
          .nondistributed_ohm = sums.r / sums.w,
          .cost = sums.rr - square(sums.r) / sums.w,
          .step = curvature > 0 ? (sums.rd - sums.r * sums.d / sums.w) / curvature : 0,
          .curvature = curvature};
}

// This model depends on the junction current alone, so each column enters by its weighted mean.
RsSplit RsSplitter::fit_lr_rs(const RsSurface& surface, double thermal_v, double g, Diagnostics& diagnostics) {
  if (surface.rows.empty()) return {};
  const std::size_t width = surface.junction_a.size();
  for (auto* sums : {&weight_, &rs_ohm_, &squares_, &bypass_s_}) sums->assign(width, 0);
  for (std::size_t start = 0; start < surface.rs_ohm.size(); start += width) {
    simd::add_row(std::span(surface.rs_ohm).subspan(start, width), std::span(surface.weight).subspan(start, width),
                  weight_, rs_ohm_, squares_);
  }
  std::size_t columns = 0;
  double within_columns = 0;
  for (std::size_t k = 0; k < width; ++k) {
    if (!(weight_[k] > 0)) continue;
    ++columns;
    within_columns += squares_[k] - square(rs_ohm_[k]) / weight_[k];
    rs_ohm_[k] /= weight_[k];
    bypass_s_[k] = lr_rs_bypass_s(surface.junction_a[k], thermal_v, g);
  }
  return fit("LR-Rs", columns, within_columns, Severity::kWarning, diagnostics);
}

RsSplit RsSplitter::fit_lr_rs(std::span<const DarkRsPoint> points, double thermal_v, double g,
                              Diagnostics& diagnostics) {
  if (points.empty()) return {};
  for (auto* values : {&weight_, &rs_ohm_, &bypass_s_}) values->clear();
  // The error is that of the fitted junction voltage, taken as 1 % of Vt, so it fades with the current.
  for (const DarkRsPoint& point : points) {
    weight_.push_back(square(point.junction_a / (0.01 * thermal_v)));
    rs_ohm_.push_back(point.rs_ohm);
    bypass_s_.push_back(lr_rs_bypass_s(point.junction_a, thermal_v, g));
  }
  return fit("dark LR-Rs", points.size(), 0, Severity::kNote, diagnostics);
}

RsSplit RsSplitter::fit_strip(const RsSurface& surface, Diagnostics& diagnostics) {
  if (surface.rows.empty()) return {};
  weight_ = surface.weight;
  rs_ohm_ = surface.rs_ohm;
  bypass_s_.resize(weight_.size());
  const std::size_t width = surface.log_slope_v.size();
  for (std::size_t row = 0; row < surface.rows.size(); ++row) {
    for (std::size_t k = 0; k < width; ++k) {
      const double junction_a = surface.junction_a[k];
      bypass_s_[row * width + k] =
          strip_bypass_s(junction_a, surface.rows[row].photocurrent_a - junction_a, surface.log_slope_v[k]);
    }
  }
  return fit("strip", width, 0, Severity::kNote, diagnostics);
}

RsSplit RsSplitter::fit(std::string_view model, std::size_t junction_currents, double fixed_cost, Severity severity,
                        Diagnostics& diagnostics) const {
  const auto explain = [&](kinds::Kind<kinds::Text> kind) {
    kind.effect.severity = severity;
    diagnose(diagnostics, kind, model);
  };
  if (junction_currents < 3) {
    explain(kinds::kSplitTooFewPoints);
    return {};
  }
  const simd::SplitSums plain = simd::split_sums(weight_, rs_ohm_, bypass_s_, 0);
  const double typical_ohm = plain.r / plain.w;
  if (!(typical_ohm > 0)) {
    explain(kinds::kSplitOfNegativeRs);
    return {};
  }

  // Steps are taken in the logarithm, which keeps R_infinity positive, and halved until they pay.
  constexpr int kMostTrials = 100;
  const double least_ohm = 1e-3 * typical_ohm;
  Trial best = try_out(typical_ohm / 2);
  double step = std::clamp(best.step, -1.0, 1.0);
  for (int trials = 0; trials < kMostTrials && std::abs(step) > 1e-6 && best.infinity_ohm > least_ohm; ++trials) {
    const Trial next = try_out(best.infinity_ohm * std::exp(step));
    const bool pays = next.cost < best.cost;
    if (pays) best = next;
    step = pays ? std::clamp(best.step, -1.0, 1.0) : step / 2;
  }
  if (best.infinity_ohm <= least_ohm) {
    // Rs does not fall with junction current: the best fit lies on the bound, with nothing distributed.
    best = try_out(0);
  } else if (best.infinity_ohm > 100 * typical_ohm || !(best.curvature >= 1)) {
    explain(kinds::kSplitNotFixed);
    return {};
  }
  if (best.nondistributed_ohm < 0) {
    explain(kinds::kSplitNegative);
  }
  return {best.nondistributed_ohm, best.infinity_ohm, std::sqrt(std::max(best.cost + fixed_cost, 0.0) / plain.w)};
}

}  // namespace manysuns
