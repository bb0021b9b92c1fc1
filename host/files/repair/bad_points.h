// Points that the instrument got wrong. Each curve must be sorted, and have this program's signs.
#pragma once

#include <cstddef>

#include "manysuns/measurement.h"

namespace manysuns::readers {

/// A source at its compliance limit gives one current whatever the voltage.
bool ends_clipped(const Curve& curve);

/// `limit_a` is where another curve of the file was clipped, or zero. Returns how many points went.
std::size_t drop_clipped(Curve& curve, double limit_a);

/// Returns how many points went.
std::size_t drop_spikes(Curve& curve);

}  // namespace manysuns::readers
