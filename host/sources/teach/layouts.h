// How a flash's time is shared between its sweeps and its staircases.
#pragma once

#include <vector>

#include "sources/teach/program_plan.h"

namespace manysuns {

/// The least that the front end's lags and the cell's stored charge admit, with room for the lot.
Layout shortest_layout(const Findings& findings, const StationSettings& station);

/// Those worth trying, the most exact first. Empty where not even the shortest fits.
std::vector<Layout> layouts_within(const Findings& findings, const StationSettings& station, double budget_ms);

}  // namespace manysuns
