#pragma once

#include <array>

#include "sources/twin/slice.h"

namespace manysuns::twin {

/// What the terminals see: current = source_a + conductance_s·V, in the sense in which the cell delivers.
struct Norton {
  double source_a = 0;
  double conductance_s = 0;
};

/// A resistive strip of equal slices. Its functions are the steps of Newton's method, in the order of their use.
class Strip {
 public:
  /// The parameters' patch is ignored.
  Strip(const CellParameters& parameters, double temperature_c);

  void set_temperature(double temperature_c) { slice_ = Slice(parameters_, temperature_c); }

  /// `per_second` is 1.5 over the time step, or 0 for the steady state.
  void guess(double per_second);
  /// Folds the linearised strip, from its far end, into one source and one conductance.
  void linearise(double suns, double per_second);
  /// What another strip meets, where this one feeds the same load.
  [[nodiscard]] Norton beside(Norton load) const;
  /// Moves the guess. Returns whether it is final.
  bool improve(Norton load, double per_second, double tolerance_v);
  void accept(Norton load);

  [[nodiscard]] double voltage_v() const { return voltage_v_; }
  [[nodiscard]] double current_a() const { return current_a_; }
  [[nodiscard]] double photocurrent_a_per_sun() const { return kSlices * slice_.photocurrent_a_per_sun; }
  /// Of the excess carriers, without the depletion layer's.
  [[nodiscard]] double excess_charge_c() const;

 private:
  using PerSlice = std::array<double, kSlices>;

  CellParameters parameters_;
  Slice slice_;
  /// From one slice to the next, and from the terminal to the middle of the first.
  double link_ohm_;
  double entry_ohm_;
  PerSlice junction_v_{};
  PerSlice last_change_v_{};
  PerSlice charge_c_{};
  /// What the formula measures the next charge against: (4·now − before)/3.
  PerSlice history_c_{};
  double voltage_v_ = 0;
  double current_a_ = 0;

  PerSlice guess_v_{};
  PerSlice new_charge_c_{};
  std::array<Slice::State, kSlices> state_;
  /// What slice i and those beyond deliver at its junction voltage v is source_a_[i] less a conductance times v.
  PerSlice source_a_{};
  PerSlice share_{};
  double folded_s_ = 0;
};

}  // namespace manysuns::twin
