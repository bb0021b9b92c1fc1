// Whether a device is one junction, a stack or a string. The user's counts decide, and Voc where they were left out.
#pragma once

#include "manysuns/analysis.h"
#include "manysuns/measurement.h"

namespace manysuns {

/// Few single junctions pass the first, and no stack of two or three passes the second.
inline constexpr double kHighestJunctionV = 1.3;
inline constexpr double kHighestStackV = 3.6;

/// Cells side by side, which never give quite the same current.
inline bool is_string(const Measurement& measurement, const IvPoints& iv) {
  return measurement.cells_in_series > 1 || (measurement.junctions == 1 && iv.voc_v > kHighestStackV);
}

inline bool is_stack(const Measurement& measurement, const IvPoints& iv) {
  return !is_string(measurement, iv) && (measurement.junctions > 1 || iv.voc_v > kHighestJunctionV);
}

}  // namespace manysuns
