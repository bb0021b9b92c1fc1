// The simulated cell's junction. The twin shares no code with the analysis, so that the two can be wrong only apart.
#pragma once

#include <cstddef>

namespace manysuns::twin {

/// A part of a cell that differs from the rest. Its values are per unit of its own area.
struct Patch {
  /// Of the cell's area. Zero for an even cell.
  double share = 0;
  /// Between it and the terminal: a crack, or a poor probe.
  double access_ohm_cm2 = 0;
  /// On both diodes and on the bulk.
  double recombination_factor = 1;
  /// These two add to the cell's.
  double j02_a_per_cm2 = 0;
  double shunt_s_per_cm2 = 0;
  /// Zero for that of the cell.
  double breakdown_v = 0;
};

/// Per unit area, at 25 °C.
struct CellParameters {
  double area_cm2 = 0;
  double photocurrent_a_per_cm2 = 0;
  double j01_a_per_cm2 = 0;
  double j02_a_per_cm2 = 0;
  double shunt_ohm_cm2 = 0;
  double nondistributed_ohm_cm2 = 0;
  /// A third of the strip's resistance from end to end.
  double distributed_ohm_cm2 = 0;
  double doping_per_cm3 = 0;
  double thickness_cm = 0;
  /// The reverse bias at which the junction passes its photocurrent of 1 sun. Zero for none within reach.
  double breakdown_v = 0;
  /// One over the lifetime that defects in the bulk allow.
  double bulk_rate_per_s = 0;
  Patch patch;
};

inline constexpr std::size_t kSlices = 8;

/// One slice of the strip at one temperature, in amperes, coulombs and volts.
struct Slice {
  Slice(const CellParameters& cell, double temperature_c);

  struct State {
    double current_a = 0;
    double conductance_s = 0;
    double charge_c = 0;
    double capacitance_f = 0;
  };
  /// Recombination and stored charge at a junction voltage.
  [[nodiscard]] State at(double voltage_v) const;

  double thermal_v;
  double photocurrent_a_per_sun;
  double i01_a;
  double i02_a;
  double shunt_s;
  double doping_per_cm3;
  double intrinsic_squared_per_cm6;
  /// Charge per unit of excess carrier density.
  double charge_c_cm3;
  double auger_a_cm9;
  double depletion_f;
  double breakdown_v;
  double bulk_a_cm3;
};

}  // namespace manysuns::twin
