#pragma once

#include <optional>
#include <span>

#include "files/file_reading.h"

namespace manysuns::readers {

/// The mean of sweeps of one device at one light. Each must be sorted.
Curve mean_of(std::span<const Curve* const> curves);

/// Nothing, unless there are sweeps in both directions, and each direction has a largest power.
std::optional<Hysteresis> find_hysteresis(std::span<const Sweep* const> sweeps);

}  // namespace manysuns::readers
