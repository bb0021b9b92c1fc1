// Mends what real files get wrong, and says what it did.
#pragma once

#include "files/file_reading.h"

namespace manysuns::readers {

/// Afterwards each sweep has this program's signs, three points or more, and voltages that strictly rise. It has no
/// clipped points, no spikes, and none from before a step of the light or behind a turn of the voltage.
void tidy_file(FileReading& reading);

}  // namespace manysuns::readers
