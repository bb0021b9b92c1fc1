// Mends what real files get wrong, and says what it did.
#pragma once

#include "files/file_reading.h"

namespace manysuns::readers {

/// Brings one file to this program's signs, sorts its curves, averages repeated voltages, and leaves out clipped
/// points and spikes.
void tidy_file(FileReading& reading);

/// Leaves out dead curves, and marks as dark those that had no light. Throws for power that no device could give,
/// naming the unit that is the likely cause. A light that cannot be in suns is taken as unknown.
void tidy_device(Reading& reading, const ReadOptions& options);

}  // namespace manysuns::readers
