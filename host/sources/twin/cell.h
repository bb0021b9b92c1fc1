#pragma once

#include <optional>

#include "sources/twin/strip.h"

namespace manysuns::twin {

/// One strip or, where the cell has a patch, two side by side.
class Cell {
 public:
  Cell(const CellParameters& parameters, double temperature_c);

  void set_temperature(double temperature_c);

  /// Advances by `step_s`, by the backward difference formula of second order.
  void advance(double suns, Norton load, double step_s) { solve(suns, load, 1.5 / step_s, 2e-4); }
  /// Goes to the steady state.
  void settle(double suns, Norton load) { solve(suns, load, 0, 1e-13); }

  [[nodiscard]] double voltage_v() const { return main_.voltage_v(); }
  [[nodiscard]] double current_a() const { return sum_of(&Strip::current_a); }
  [[nodiscard]] double photocurrent_a_per_sun() const { return sum_of(&Strip::photocurrent_a_per_sun); }
  [[nodiscard]] double excess_charge_c() const { return sum_of(&Strip::excess_charge_c); }

 private:
  void solve(double suns, Norton load, double per_second, double tolerance_v);
  [[nodiscard]] double sum_of(double (Strip::*value)() const) const {
    return (main_.*value)() + (patch_ ? ((*patch_).*value)() : 0);
  }

  Strip main_;
  std::optional<Strip> patch_;
};

}  // namespace manysuns::twin
