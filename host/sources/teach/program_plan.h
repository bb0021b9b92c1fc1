#pragma once

#include <string>

#include "sources/teach/cell_survey.h"

namespace manysuns {

/// All that a program is planned from.
struct Findings {
  std::string name;
  NominalCell cell;
  FrontEndSurvey front_end;
  CellSurvey sample;
};

/// The choices that trade one error against another.
struct Layout {
  /// How long a step of a staircase lasts.
  unsigned step_us = 0;
  /// Of the rise of the sweep at 1 sun, and in the dark.
  double rise_ms = 0;
  double dark_rise_ms = 0;
  /// Six staircases in the place of nine. Rs at the maximum power point hardly suffers, but the surface is coarser.
  bool lean = false;
};

struct PlannedProgram {
  SettingsText text;
  /// With no ramp ending early.
  double duration_ms = 0;
};

SweepBounds sweep_bounds(const StationSettings& station);

/// A commented program. It may last longer than the station allows.
PlannedProgram plan_program(const Findings& findings, const StationSettings& station, const Layout& layout);

}  // namespace manysuns
