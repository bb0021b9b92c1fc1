#pragma once

#include <cstdint>

#include "kernels/flash_protocol.h"

namespace manysuns::twin {

/// The analogue parts of the simulated station. Each lag is the time constant of a first-order one.
struct FrontEnd {
  /// A beat reaches the LEDs and the load this many samples late.
  std::uint32_t latency_samples = fabric::kLatencySamples;

  double led_lag_s = 2.5e-6;
  /// All channels at full drive, cold and without sag.
  double full_suns = 1.65;
  double monitor_lag_s = 0.5e-6;

  // The load is a four-quadrant amplifier.
  double load_lag_s = 3e-6;
  double load_output_ohm = 0.5e-3;
  double lead_inductance_h = 20e-9;
  /// The part of that inductance which the sense leads pick up.
  double sense_inductance_h = 4e-9;

  // Filters before the converters.
  double voltage_lag_s = 0;
  double current_lag_s = 0;
  /// Of the current's converter and of the load.
  double current_range_a = 32;
  /// A factor on the noise of every converter.
  double noise = 1;
};

}  // namespace manysuns::twin
