#pragma once

#include "sources/flash/device.h"
#include "sources/twin/cell.h"

namespace manysuns::twin {

/// The steady-state values of a cell at 1 sun. `defect` and `fault` are left empty.
CellTruth solve_truth(const CellParameters& parameters, double temperature_c);

/// Rs as Turek defines it, at any light and current, in the steady state.
double true_rs_ohm(const CellParameters& parameters, double temperature_c, double suns, double current_a);

/// The excess charge over the junction current, at open circuit with the junction current of the maximum power point.
double true_lifetime_s(const CellParameters& parameters, double temperature_c);

}  // namespace manysuns::twin
