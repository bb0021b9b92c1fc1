#pragma once

#include <cmath>

#include "kernels/flash_protocol.h"

namespace manysuns::twin {

inline constexpr double kSampleS = 1.0 / fabric::kSamplesPerSecond;

/// The part of the way to its input that a first-order lag goes in one sample.
inline double lag_share(double time_constant_s) {
  return time_constant_s > 0 ? -std::expm1(-kSampleS / time_constant_s) : 1;
}

/// Advances such a lag. It lands on its input in the end: left to decay towards zero, it would go denormal and slow.
inline void approach(double& state, double input, double share) {
  const double gap = input - state;
  state = std::abs(gap) < 1e-15 || share == 1 ? input : state + share * gap;
}

}  // namespace manysuns::twin
