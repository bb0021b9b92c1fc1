// The answer of one channel to a step. With r(t) the part of the step that is still to come,
//
//   lag = ∫ r dt        latency = the time until r falls below 1        settling = the last time that |r| > 2 %
//
// The lag is the mean delay, whatever the shape: lags in series add, and a ramp is trailed by just that time.
#pragma once

#include <span>

namespace manysuns {

struct StepResponse {
  /// From the one level to the other, in the channel's unit.
  double height = 0;
  /// Of the longest points, as a fraction of the height.
  double noise = 0;
  double latency_us = 0;
  double lag_us = 0;
  double settling_us = 0;
};

/// `values` holds an even number of edges, which rise and fall in turn from the lower level on. Each has a point for
/// each of `durations_us`.
StepResponse describe_step(std::span<const double> values, std::span<const double> durations_us);

}  // namespace manysuns
