// A wrong unit is off by a factor of a hundred or a thousand, and no device can then give what the file says.
#pragma once

#include "files/file_reading.h"

namespace manysuns::readers {

/// Throws for power that no device could give, naming the unit that is the likely cause, and warns of what is only
/// unlikely. A light that cannot be in suns is taken as unknown.
void check_scales(Reading& reading, const ReadOptions& options);

}  // namespace manysuns::readers
