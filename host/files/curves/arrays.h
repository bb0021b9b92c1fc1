// A measurement that came as arrays, and from no file.
#pragma once

#include "files/file_reading.h"

namespace manysuns::readers {

/// Whether it would plainly give wrong values as it is: its signs are others, a curve goes up and down, two are at one
/// light, or the light may be in W/m². It looks at only a few points of each curve.
bool needs_tidying(const Measurement& arrays);

FileReading as_file(Measurement arrays);

}  // namespace manysuns::readers
