#include "sources/flash/response.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "hls/first_order_lag.h"

namespace manysuns {
namespace {

static_assert(fabric::kSamplesPerSecond == 1000000, "a microsecond is taken for a sample");

struct ResponseKey {
  double Response::* value;
  std::string_view name;
  Range range;
  std::string_view comment;
};

constexpr Range kLagUs{0, kLongestLagUs};
constexpr Range kSettlingUs{0, 8 * kLongestLagUs};
constexpr std::array kResponseKeys{
    ResponseKey{&Response::latency_us, "latency_us", kLagUs, "until a set point has any effect"},
    ResponseKey{&Response::light_lag_us, "light_lag_us", kLagUs, "mean delay of the LEDs, in the cell's current"},
    ResponseKey{&Response::monitor_lag_us, "monitor_lag_us", kLagUs, "the same at the light monitor"},
    ResponseKey{&Response::light_settling_us, "light_settling_us", kSettlingUs, "to 2 % of a step"},
    ResponseKey{&Response::current_lag_us, "current_lag_us", kLagUs, "mean delay of the load, as it sets a current"},
    ResponseKey{&Response::voltage_lag_us, "voltage_lag_us", kLagUs, "the same as it sets a voltage"},
    ResponseKey{&Response::load_settling_us, "load_settling_us", kSettlingUs, "to 2 % of a step"},
    ResponseKey{
        &Response::load_margin_v, "load_margin_v", {1e-6, 1e3}, "a load further off than this has lost contact"},
    ResponseKey{&Response::load_margin_a, "load_margin_a", {1e-6, 1e3}, "likewise"},
    ResponseKey{&Response::drive_suns, "drive_suns", {0.1, 10}, "what the monitor reads at drive_at_one_sun"}};

template <class Field>
Field to_field(double value) {
  return static_cast<Field>(std::clamp<double>(std::round(value), 0, std::numeric_limits<Field>::max()));
}

std::uint16_t keep_for(double lag_us) {
  return to_field<std::uint16_t>(lag_us / (lag_us + 1) * (1U << fabric::FirstOrderLag::kKeepBits));
}

}  // namespace

Response read_response(const Settings& table) {
  Response response;
  for (const ResponseKey& key : kResponseKeys) response.*key.value = table.number(key.name, key.range);
  return response;
}

std::string write_response(const Response& response) {
  std::string text = "[response]  # Measured by `manysuns teach`. Teach again after any change to the front end.\n";
  for (const ResponseKey& key : kResponseKeys) {
    text += fmt::format("{:<26}# {}\n", fmt::format("{} = {} ", key.name, response.*key.value), key.comment);
  }
  return text;
}

Timing derive_timing(const Response& response, double wide_range_v, double current_range_a) {
  // An integrator rings unless it is some times slower than its loop. Dead time counts for more than a lag.
  const double loop_us = 2 * (response.monitor_lag_us + 1) + response.latency_us;
  const double gain_shift = std::clamp<double>(std::ceil(std::log2(loop_us)), 3, fabric::kMostGainShift);
  const double blind_us = response.light_settling_us;
  // Twice the time to 2 % brings a lag to 0.04 %.
  const double arrival_us = 2 * std::max(response.light_settling_us, response.load_settling_us);
  const double load_lag_us = std::max(response.current_lag_us, response.voltage_lag_us);
  const double light_wait_us = std::max(std::round(response.current_lag_us - response.light_lag_us), 0.0);
  return {
      .tuning = {.monitor_keep = keep_for(response.monitor_lag_us),
                 .load_keep = keep_for(1.25 * load_lag_us),
                 .blind_samples = to_field<std::uint16_t>(blind_us),
                 // A jump of the light pulls the voltage off too, through the inductance of the leads.
                 .settling_samples = to_field<std::uint16_t>(fabric::kPlainTuning.settling_samples + arrival_us / 2),
                 .light_wait_samples = to_field<std::uint8_t>(light_wait_us),
                 .load_wait_samples = to_field<std::uint8_t>(response.light_lag_us - response.current_lag_us),
                 .gain_shift = to_field<std::uint8_t>(gain_shift),
                 // More than a step of a staircase.
                 .least_jump = (fabric::kAdcFullScale / 16) >> fabric::kJumpShift,
                 .voltage_margin =
                     to_field<std::uint16_t>(response.load_margin_v / wide_range_v * fabric::kAdcFullScale),
                 .current_margin =
                     to_field<std::uint16_t>(response.load_margin_a / current_range_a * fabric::kAdcFullScale),
                 .mark = fabric::kTuningMark},
      .arrival_us = arrival_us,
      .regulation_us = std::max(blind_us + 4 * std::exp2(gain_shift), arrival_us),
      .monitor_lag_us = response.monitor_lag_us,
      .following_monitor_lag_us = response.monitor_lag_us + light_wait_us};
}

}  // namespace manysuns
