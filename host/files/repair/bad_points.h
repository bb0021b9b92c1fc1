// Points that the instrument got wrong. Each curve must be sorted, and have this program's signs.
#pragma once

#include <cstddef>
#include <optional>
#include <utility>

#include "manysuns/measurement.h"

namespace manysuns::readers {

/// A source at its compliance limit gives one current whatever the voltage.
bool ends_clipped(const Curve& curve);

/// `limit_a` is where another curve of the file was clipped, or zero. Returns how many points went.
std::size_t drop_clipped(Curve& curve, double limit_a);

/// Returns how many points went.
std::size_t drop_spikes(Curve& curve);

/// The voltages at both ends of a stretch without points, where that is far wider than the others and may hold the
/// maximum of power.
std::optional<std::pair<double, double>> find_hole_at_maximum(const Curve& curve);

}  // namespace manysuns::readers
