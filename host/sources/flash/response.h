// How a front end answers to its set points, and all the timing that follows from that.
#pragma once

#include <string>

#include "kernels/flash_protocol.h"
#include "support/settings.h"

namespace manysuns {

/// A lag is the mean delay from a set point to the converter that sees it, with the latency and every filter. A
/// settling time is how long a step takes to come within 2 % for good.
struct Response {
  /// Until a set point has any effect.
  double latency_us = 0;
  /// Of the LEDs: as seen in the cell's current, and by the light monitor.
  double light_lag_us = 0;
  double monitor_lag_us = 0;
  double light_settling_us = 0;
  /// Of the load, when it sets a current and when it sets a voltage.
  double current_lag_us = 0;
  double voltage_lag_us = 0;
  double load_settling_us = 0;
  /// How far the load may be off its set point once it has settled.
  double load_margin_v = 0;
  double load_margin_a = 0;
  /// The monitor's uncalibrated reading at the station's `drive_at_one_sun`.
  double drive_suns = 1;
};

/// The kernel's delays have eight bits.
inline constexpr double kLongestLagUs = 250;

Response read_response(const Settings& table);
/// The table `[response]` of a station file, with its comments.
std::string write_response(const Response& response);

/// The defaults are for a station whose response is not known. They suit lags of up to 3 µs.
struct Timing {
  fabric::Tuning tuning = fabric::kPlainTuning;
  /// After a jump: until the LEDs and the load have arrived, and until the regulator has trimmed the light too.
  double arrival_us = 0;
  double regulation_us = 150;
  /// The monitor's lag, where a step of the light is made at once and where the LEDs wait for the load.
  double monitor_lag_us = 0;
  double following_monitor_lag_us = 0;
};

/// The ranges are those of the wide voltage channel and of the current channel.
Timing derive_timing(const Response& response, double wide_range_v, double current_range_a);

}  // namespace manysuns
