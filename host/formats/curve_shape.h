// Rough looks at a curve as it came from a file, before anything is fitted to it.
#pragma once

#include <cstddef>
#include <span>

#include "manysuns/measurement.h"

namespace manysuns {

double largest_size(std::span<const double> values);

/// The median of a few neighbours, so that a spike cannot decide anything.
double typical_near(std::span<const double> values, std::size_t index);

double current_near_zero_volts(const Curve& curve);

/// Sorts by voltage, and averages the currents at one voltage. Returns the largest gap between those.
double sort_and_merge(Curve& curve);

}  // namespace manysuns
