#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "kernels/flash_protocol.h"
#include "results/origin.h"
#include "sources/flash/response.h"
#include "support/settings.h"

namespace manysuns {

/// One converter: value = gain·(code·range/full scale − offset).
struct Channel {
  double range = 1;
  double gain = 1;
  double offset = 0;

  [[nodiscard]] double value_of(double code) const { return gain * (code * range / fabric::kAdcFullScale - offset); }
  [[nodiscard]] double code_of(double value) const { return (value / gain + offset) * fabric::kAdcFullScale / range; }
  /// The nominal code, for outputs and limits, which the calibration of the inputs does not touch.
  [[nodiscard]] double nominal_code_of(double value) const { return value * fabric::kAdcFullScale / range; }
};

inline constexpr Range kUncertaintyPercent{0.001, 10};
inline constexpr Range kMismatch{0.9, 1.1};

/// The hardware of one station: its ranges, limits and calibration.
struct StationSettings {
  std::string name;
  Channel voltage_v;
  Channel wide_voltage_v;
  Channel current_a;
  Channel light_suns;
  /// Each LED channel's drive at 1 sun, as a fraction of its full scale. Together they set the spectrum.
  std::array<double, fabric::kLedChannels> led_drive{};

  /// The front end that the calibration belongs to. Empty where the station has not been calibrated.
  std::optional<std::uint32_t> calibrated_serial;
  std::string calibrated_on;
  ReferenceRecord reference;

  double pulse_limit_s = 0;
  double current_limit_a = 0;
  double forward_limit_v = 0;
  double reverse_limit_v = 0;

  /// Outside these a cell counts as not measured.
  Range temperature_c;
  double light_tolerance = 0;

  /// Empty until the station has been taught. Set it with `set_response`, which derives the timing.
  std::optional<Response> response;
  Timing timing;

  void set_response(const Response& measured);
};

StationSettings read_station(const SettingsText& text);

/// A file that `read_station` reads back to the same values.
std::string write_station(const StationSettings& station);

/// The station file with another response. The user's own lines and comments stay, where its layout allows.
std::string with_response(const SettingsText& file, const Response& response);

}  // namespace manysuns
