#pragma once

#include <cstddef>
#include <span>

#include "analysis/numerics/local_fit.h"

namespace manysuns {

/// How many times the variance of a fitted value exceeds what independent points would give. Hum, flicker and filters
/// make neighbours err alike, which shows as a correlation of each residual with the next. It is 1 or more.
double serial_factor(std::span<const double> x, std::span<const double> y, const Polynomial& fitted,
                     std::size_t degree);

}  // namespace manysuns
