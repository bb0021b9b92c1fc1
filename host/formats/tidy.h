// Mends what real files get wrong, and says what it did.
#pragma once

#include <string>
#include <vector>

#include "formats/reading.h"

namespace manysuns {

/// Brings one file to this program's signs, sorts its curves, averages repeated voltages, and leaves out clipped
/// points and spikes.
void tidy_file(FileReading& reading);

/// Leaves out dead curves, and marks as dark those that had no light. Throws for power that no device could give,
/// naming the unit that is the likely cause.
void tidy_device(Reading& reading);

}  // namespace manysuns
