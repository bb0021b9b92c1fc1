// Holds what a file says of the light against what its curves show.
#pragma once

#include "files/file_reading.h"

namespace manysuns::readers {

/// For a tidy sweep that is said to be dark. The data win over the name of a file, and over what a file says of all its
/// curves together.
void check_darkness(Sweep& sweep, FileReading& reading);

/// Leaves out curves without current, and marks as dark those that had no light.
void drop_dead_curves(Reading& reading);

}  // namespace manysuns::readers
