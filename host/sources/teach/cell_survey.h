#pragma once

#include <optional>
#include <vector>

#include "manysuns/analysis.h"
#include "sources/teach/front_end_survey.h"
#include "sources/teach/sweep_plan.h"

namespace manysuns {

/// A slow sweep at 1 sun, corrected for stored charge.
struct SlowSweep {
  IvPoints iv;
  /// At 25 °C.
  IvPoints stc;
  double temperature_c = 0;
  ChargeCurve charge;
};

struct CellSurvey {
  SlowSweep sweep;
  double rs_ohm = 0;
  /// How far the load misses the junction current that it is to leave, at the brightest level.
  double follow_error_suns = 0;
  /// The reverse bias at which 1 % of Isc flows beside the shunt's current, and how far the search for it went.
  std::optional<double> breakdown_v;
  double searched_v = 0;
};

/// The station must have its response. Throws where the station's ranges or limits do not admit the cell.
CellSurvey survey_cell(TeachContext& context, const FrontEndSurvey& front_end, const NominalCell& cell);

/// Plays one sweep alone. `rs_ohm` serves the correction.
SlowSweep play_slow_sweep(TeachContext& context, const SweepPlan& sweep, const NominalCell& cell, double rs_ohm,
                          double load_output_ohm);

/// The highest voltage that a program may set.
double voltage_ceiling_v(const StationSettings& station);

}  // namespace manysuns
