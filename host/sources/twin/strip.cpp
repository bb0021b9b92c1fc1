#include "sources/twin/strip.h"

#include <algorithm>
#include <cmath>

namespace manysuns::twin {

Strip::Strip(const CellParameters& parameters, double temperature_c)
    : parameters_(parameters),
      slice_(parameters, temperature_c),
      link_ohm_(3 * parameters.distributed_ohm_cm2 / parameters.area_cm2 / kSlices),
      entry_ohm_(parameters.nondistributed_ohm_cm2 / parameters.area_cm2 + link_ohm_ / 2) {}

void Strip::guess(double per_second) {
  guess_v_ = junction_v_;
  if (per_second == 0) return;
  for (std::size_t i = 0; i < kSlices; ++i) guess_v_[i] += std::clamp(last_change_v_[i], -1e-3, 1e-3);
}

void Strip::linearise(double suns, double per_second) {
  const double photocurrent_a = suns * slice_.photocurrent_a_per_sun;
  for (std::size_t i = 0; i < kSlices; ++i) state_[i] = slice_.at(guess_v_[i]);
  double folded_a = 0;
  double folded_s = 0;
  for (std::size_t i = kSlices; i-- > 0;) {
    const double own_s = state_[i].conductance_s + state_[i].capacitance_f * per_second;
    folded_a +=
        photocurrent_a - state_[i].current_a - (state_[i].charge_c - history_c_[i]) * per_second + own_s * guess_v_[i];
    folded_s += own_s;
    source_a_[i] = folded_a;
    if (i == 0) break;
    share_[i] = 1 / (1 + folded_s * link_ohm_);
    folded_a *= share_[i];
    folded_s *= share_[i];
  }
  folded_s_ = folded_s;
}

Norton Strip::beside(Norton load) const {
  const double divider = 1 / (1 + folded_s_ * entry_ohm_);
  return {load.source_a - source_a_[0] * divider, load.conductance_s + folded_s_ * divider};
}

bool Strip::improve(Norton load, double per_second, double tolerance_v) {
  const double divider = 1 / (1 + load.conductance_s * entry_ohm_);
  double next_v = (source_a_[0] - load.source_a * divider) / (folded_s_ + load.conductance_s * divider);
  double largest_v = 0;
  for (std::size_t i = 0; i < kSlices; ++i) {
    if (i > 0) next_v = (next_v + source_a_[i] * link_ohm_) * share_[i];
    // Up the exponential, a full step would overshoot by many decades.
    const double change_v = std::min(next_v, std::max(guess_v_[i], 0.4) + 0.04) - guess_v_[i];
    largest_v = std::max(largest_v, std::abs(change_v));
    new_charge_c_[i] = state_[i].charge_c + state_[i].capacitance_f * change_v;
    guess_v_[i] += change_v;
  }
  // Below 0.2 V a cell without breakdown is linear, and one round is exact however far it moved.
  const bool linear =
      std::max(guess_v_[0], guess_v_[kSlices - 1]) + largest_v < 0.2 && per_second > 0 && slice_.breakdown_v == 0;
  return largest_v < tolerance_v || linear;
}

void Strip::accept(Norton load) {
  for (std::size_t i = 0; i < kSlices; ++i) {
    last_change_v_[i] = guess_v_[i] - junction_v_[i];
    history_c_[i] = (4 * new_charge_c_[i] - charge_c_[i]) / 3;
  }
  junction_v_ = guess_v_;
  charge_c_ = new_charge_c_;
  current_a_ = (load.source_a + load.conductance_s * junction_v_[0]) * (1 / (1 + load.conductance_s * entry_ohm_));
  voltage_v_ = junction_v_[0] - current_a_ * entry_ohm_;
}

double Strip::excess_charge_c() const {
  double sum_c = 0;
  for (std::size_t i = 0; i < kSlices; ++i) sum_c += charge_c_[i] - slice_.depletion_f * junction_v_[i];
  return sum_c;
}

}  // namespace manysuns::twin
