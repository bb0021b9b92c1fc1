// A device simulator's batch: one curve for each step, each under the parameters that the step has changed.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace manysuns::readers {

struct BatchStep {
  /// From 1. Zero where the text names no step.
  std::size_t number = 0;
  /// Such as "step 2, thickness [um]: 0.4".
  std::string name;
};

/// From the text above a curve: a line such as "Batch 1, step 2 of 4", and the settings below "Batch parameters".
BatchStep read_batch_step(std::string_view text);

}  // namespace manysuns::readers
