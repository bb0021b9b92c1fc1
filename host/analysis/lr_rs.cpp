#include "analysis/lr_rs.h"

#include <algorithm>
#include <cmath>

#include "analysis/physics.h"
#include "analysis/simd.h"

namespace manysuns {

// The model is linear in the non-distributed part, which is therefore solved for exactly at each trial.
LrRsFitter::Trial LrRsFitter::try_out(double infinity_ohm) const {
  double sum_w = 0;
  double sum_r = 0;
  double sum_d = 0;
  double sum_rr = 0;
  double sum_rd = 0;
  double sum_dd = 0;
  for (std::size_t k = 0; k < weight_.size(); ++k) {
    const double share = 1 / (1 + junction_s_[k] * infinity_ohm);
    const double rest_ohm = mean_ohm_[k] - infinity_ohm * share;
    const double derivative = infinity_ohm * share * share;
    const double w = weight_[k];
    sum_w += w;
    sum_r += w * rest_ohm;
    sum_d += w * derivative;
    sum_rr += w * rest_ohm * rest_ohm;
    sum_rd += w * rest_ohm * derivative;
    sum_dd += w * derivative * derivative;
  }
  const double curvature = sum_dd - sum_d * sum_d / sum_w;
  return {.infinity_ohm = infinity_ohm,
          .nondistributed_ohm = sum_r / sum_w,
          .cost = sum_rr - sum_r * sum_r / sum_w,
          .step = curvature > 0 ? (sum_rd - sum_r * sum_d / sum_w) / curvature : 0,
          .curvature = curvature};
}

RsSplit LrRsFitter::fit(const RsSurface& surface, double thermal_v, double g, Warnings& warnings) {
  if (surface.rows.empty()) return {};
  const std::size_t width = surface.junction_a.size();
  for (auto* sums : {&weight_, &mean_ohm_, &squares_, &junction_s_}) sums->assign(width, 0);
  for (std::size_t start = 0; start < surface.rs_ohm.size(); start += width) {
    simd::add_row(std::span(surface.rs_ohm).subspan(start, width), std::span(surface.weight).subspan(start, width),
                  weight_, mean_ohm_, squares_);
  }
  int columns = 0;
  double total_weight = 0;
  double weighted_ohm = 0;
  double within_columns = 0;
  for (std::size_t k = 0; k < width; ++k) {
    if (!(weight_[k] > 0)) continue;
    ++columns;
    total_weight += weight_[k];
    weighted_ohm += mean_ohm_[k];
    within_columns += squares_[k] - square(mean_ohm_[k]) / weight_[k];
    mean_ohm_[k] /= weight_[k];
    junction_s_[k] = g * surface.junction_a[k] / thermal_v;
  }
  if (columns < 3) {
    warn(warnings, "No LR-Rs split: it needs Rs at three or more junction currents, and there are {}.", columns);
    return {};
  }
  const double typical_ohm = weighted_ohm / total_weight;
  if (!(typical_ohm > 0)) {
    warn(warnings, "No LR-Rs split: Rs is not positive.");
    return {};
  }

  // Steps are taken in the logarithm, which keeps R_infinity positive, and halved until they pay.
  constexpr int kMostTrials = 100;
  const double least_ohm = 1e-3 * typical_ohm;
  Trial best = try_out(typical_ohm / 2);
  double step = std::clamp(best.step, -1.0, 1.0);
  for (int trials = 0; trials < kMostTrials && std::abs(step) > 1e-7 && best.infinity_ohm > least_ohm; ++trials) {
    const Trial next = try_out(best.infinity_ohm * std::exp(step));
    const bool pays = next.cost < best.cost;
    if (pays) best = next;
    step = pays ? std::clamp(best.step, -1.0, 1.0) : step / 2;
  }
  if (best.infinity_ohm <= least_ohm) {
    // Rs does not fall with junction current: the best fit lies on the bound, with nothing distributed.
    best = try_out(0);
  } else if (best.infinity_ohm > 100 * typical_ohm || best.curvature < 1) {
    warn(warnings, "No LR-Rs split: the junction currents span too little, or the noise is too large, to fix it.");
    return {};
  }
  if (best.nondistributed_ohm < 0) {
    warn(warnings, "The non-distributed part of Rs is negative: the LR-Rs model does not describe this device.");
  }
  return {best.nondistributed_ohm, best.infinity_ohm,
          std::sqrt(std::max(best.cost + within_columns, 0.0) / total_weight)};
}

}  // namespace manysuns
