#include "sources/flash/station.h"

#include <fmt/format.h>

#include <algorithm>

#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

/// Format 2 adds [response], and the record of the reference cell. A station with neither is written as format 1.
constexpr int kStationFormat = 2;

struct ChannelKeys {
  Channel StationSettings::* channel;
  std::string_view name;
  std::string_view unit;
  double nominal_range;
};

constexpr std::array kChannelKeys{ChannelKeys{&StationSettings::voltage_v, "voltage", "v", 1},
                                  ChannelKeys{&StationSettings::wide_voltage_v, "wide_voltage", "v", 16},
                                  ChannelKeys{&StationSettings::current_a, "current", "a", 32},
                                  ChannelKeys{&StationSettings::light_suns, "light", "suns", 2}};

void read_limits(const Settings& limits, StationSettings& station) {
  const auto up_to = [&](std::string_view key, double most, double usual) {
    return limits.number(key, {0, most}, std::min(usual, most));
  };
  const double volts_per_code = station.wide_voltage_v.range / fabric::kAdcFullScale;
  station.pulse_limit_s = up_to("pulse_ms", 1e3 * fabric::kMostPulseSamples / fabric::kSamplesPerSecond, 120) / 1e3;
  station.current_limit_a =
      up_to("current_a", fabric::kMostCurrent * station.current_a.range / fabric::kAdcFullScale, 30);
  station.forward_limit_v = up_to("forward_v", fabric::kMostForward * volts_per_code, 1.5);
  station.reverse_limit_v = up_to("reverse_v", fabric::kMostReverse * volts_per_code, 13);
}

/// Without the table `[response]`, and with a `format` that admits one.
std::string make_room_for_response(std::string_view text) {
  const std::string format_line = fmt::format("format = {}\n", kStationFormat);
  std::string kept;
  std::string comments;
  bool has_format = false;
  bool in_response = false;
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    const std::string_view start = trim(line);
    if (start.starts_with('[')) in_response = start.starts_with("[response]");
    // Comments go with what follows them.
    if (start.empty() || start.starts_with('#')) {
      comments.append(line).push_back('\n');
      continue;
    }
    const bool is_format = trim(start.substr(0, start.find('='))) == "format";
    has_format = has_format || is_format;
    if (!in_response) kept += comments + (is_format ? format_line : std::string(line) + '\n');
    comments.clear();
  }
  return (has_format ? "" : format_line) + kept + comments;
}

}  // namespace

void StationSettings::set_response(const Response& measured) {
  response = measured;
  timing = derive_timing(measured, wide_voltage_v.range, current_a.range);
}

StationSettings read_station(const SettingsText& text) {
  const Settings file(text, kStationFormat);
  StationSettings station;
  station.name = file.text("name", "station");

  const Settings ranges = file.table("ranges");
  const Settings calibration = file.table("calibration");
  for (const ChannelKeys& keys : kChannelKeys) {
    Channel& channel = station.*keys.channel;
    channel.range = ranges.number(fmt::format("{}_{}", keys.name, keys.unit), {1e-3, 1e3}, keys.nominal_range);
    channel.gain = calibration.number(fmt::format("{}_gain", keys.name), {0.5, 2}, 1);
    channel.offset = calibration.number(fmt::format("{}_offset_{}", keys.name, keys.unit),
                                        {-channel.range / 10, channel.range / 10}, 0);
  }
  if (const auto serial = calibration.optional_number("serial", {0, 0xFFFFFFFF})) {
    station.calibrated_serial = static_cast<std::uint32_t>(*serial);
  }
  station.calibrated_on = calibration.text("time", "");
  station.reference = {calibration.text("reference", ""),
                       calibration.optional_number("uncertainty_percent", kUncertaintyPercent),
                       calibration.optional_number("mismatch", kMismatch)};

  const Settings leds = file.table("leds");
  station.led_drive.fill(0.625);
  if (leds.has("drive_at_one_sun")) {
    const std::vector<double> drive = leds.numbers("drive_at_one_sun", {0, 1});
    if (drive.size() == station.led_drive.size()) {
      std::ranges::copy(drive, station.led_drive.begin());
    } else {
      leds.mistake("drive_at_one_sun", fmt::format("drive_at_one_sun needs {} values", fabric::kLedChannels));
    }
  }
  read_limits(file.table("limits"), station);

  const Settings checks = file.table("checks");
  station.temperature_c = {checks.number("lowest_temperature_c", {-50, 150}, 15),
                           checks.number("highest_temperature_c", {-50, 150}, 35)};
  if (station.temperature_c.low >= station.temperature_c.high) {
    checks.mistake("lowest_temperature_c", "lowest_temperature_c must be below highest_temperature_c");
  }
  station.light_tolerance = checks.number("light_tolerance", {1e-4, 0.05}, 0.01);
  if (file.has("response")) station.set_response(read_response(file.table("response")));
  file.finish();
  return station;
}

std::string write_station(const StationSettings& station) {
  std::string ranges;
  std::string calibration;
  if (station.calibrated_serial) calibration += fmt::format("serial = {}\n", *station.calibrated_serial);
  if (!station.calibrated_on.empty()) calibration += fmt::format("time = {}\n", toml_string(station.calibrated_on));
  const auto& [reference, uncertainty_percent, mismatch] = station.reference;
  if (!reference.empty()) calibration += fmt::format("reference = {}\n", toml_string(reference));
  if (uncertainty_percent) calibration += fmt::format("uncertainty_percent = {}\n", *uncertainty_percent);
  if (mismatch) calibration += fmt::format("mismatch = {}\n", *mismatch);
  const int format = station.response || station.reference != ReferenceRecord{} ? kStationFormat : 1;
  for (const ChannelKeys& keys : kChannelKeys) {
    const Channel& channel = station.*keys.channel;
    ranges += fmt::format("{}_{} = {}\n", keys.name, keys.unit, channel.range);
    calibration +=
        fmt::format("{0}_gain = {2}\n{0}_offset_{1} = {3}\n", keys.name, keys.unit, channel.gain, channel.offset);
  }
  return fmt::format(R"(format = {}
name = {}

# The full scale of each converter, either way from zero.
[ranges]
{}
# Each LED channel's drive, as a fraction of its full scale.
[leds]
drive_at_one_sun = [{}]

# The fabric ends a flash that passes one of these.
[limits]
pulse_ms = {}
current_a = {}
forward_v = {}
reverse_v = {}

# Outside these a cell counts as not measured.
[checks]
lowest_temperature_c = {}
highest_temperature_c = {}
light_tolerance = {}

# Written by `manysuns calibrate`: value = gain * (reading - offset).
[calibration]
{}{})",
                     format, toml_string(station.name), ranges, fmt::join(station.led_drive, ", "),
                     1e3 * station.pulse_limit_s, station.current_limit_a, station.forward_limit_v,
                     station.reverse_limit_v, station.temperature_c.low, station.temperature_c.high,
                     station.light_tolerance, calibration,
                     station.response ? '\n' + write_response(*station.response) : "");
}

std::string with_response(const SettingsText& file, const Response& response) {
  StationSettings station = read_station(file);
  station.set_response(response);
  std::string anew = write_station(station);
  const std::string edited = make_room_for_response(file.content) + '\n' + write_response(response);
  try {
    return write_station(read_station({file.name, edited})) == anew ? edited : anew;
  } catch (const Error&) {
    return anew;  // It held its response in another of TOML's spellings.
  }
}

}  // namespace manysuns
