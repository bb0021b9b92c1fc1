// The light or the device changed while a curve was swept. Each curve must be sorted.
#pragma once

#include <cstddef>
#include <optional>

#include "manysuns/measurement.h"

namespace manysuns::readers {

struct LightStep {
  /// Of the nearest point that is kept.
  double voltage_v = 0;
  std::size_t points_left_out = 0;
};

/// Where the light stepped before short circuit or close behind it, as when a shutter opens late, this leaves out the
/// points on the side away from open circuit. The curve may have any signs.
std::optional<LightStep> drop_before_light_step(Curve& curve);

/// The voltage at which the current steps up, which no steady device does. The curve must have this program's signs.
std::optional<double> find_rising_step(const Curve& curve);

/// In a slow sweep the device warms, and its voltage may fall again while the current is still falling. This leaves out
/// the points behind that turn, and returns how many. The curve must have this program's signs.
std::size_t drop_behind_turn(Curve& curve);

}  // namespace manysuns::readers
