// Holds what a file says of the light against what its curves show.
#pragma once

#include "files/file_reading.h"

namespace manysuns::readers {

/// Isc over the largest current. An offset in a dark curve stays below the first, even where the sweep is short.
inline constexpr double kBeyondAnyOffset = 0.2;
inline constexpr double kBeyondUsualOffset = 0.02;

/// For a tidy sweep that is said to be dark. The data win over the name of a file, and over what a file says of all its
/// curves together.
void check_darkness(Sweep& sweep, FileReading& reading);

/// Leaves out curves without current, and marks as dark those that had no light.
void drop_dead_curves(Reading& reading);

}  // namespace manysuns::readers
