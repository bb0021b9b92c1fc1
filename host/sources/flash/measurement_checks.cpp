#include "sources/flash/measurement_checks.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace manysuns {
namespace {

/// Less than this fraction of the nominal current, in full light, is no cell.
constexpr double kEmptyNestFraction = 0.01;
/// The trips that a cell can bring about.
constexpr std::uint32_t kRangeTrips = fabric::kTripCurrent | fabric::kTripForward | fabric::kTripReverse;

std::optional<std::size_t> first_flagged(const Record& record, std::uint32_t flag) {
  for (std::size_t i = 0; i < record.header().point_count; ++i) {
    if ((record.point(i).flags & flag) != 0) return i;
  }
  return std::nullopt;
}

/// How far a monitor with a first-order lag trails its set point.
class Trail {
 public:
  /// Returns the mean over a point that begins with a step of the set point.
  double over(const fabric::Step& step, double step_suns, const Timing& timing) {
    const bool follows = (step.flags & fabric::kStepModeMask) == fabric::kStepFollow;
    const double lag_us = follows ? timing.following_monitor_lag_us : timing.monitor_lag_us;
    if (lag_us == 0) return 0;
    if (const double lags = (1U << step.log2_window) / lag_us; lags != lags_) {
      lags_ = lags;
      kept_ = std::exp(-lags);
    }
    const double start_suns = left_suns_ + step_suns;
    left_suns_ = std::abs(start_suns) > 1e-9 ? start_suns * kept_ : 0;
    return (start_suns - left_suns_) / lags_;
  }

 private:
  double left_suns_ = 0;
  double lags_ = 0;
  double kept_ = 0;
};

std::optional<NotMeasured> check_light(const Record& record, const Flash& flash, const Program& program,
                                       const StationSettings& station) {
  double changed_s = 0;
  Trail trail;
  double trail_suns = 0;
  for (std::size_t i = 1; i < flash.suns.size(); ++i) {
    const double step_suns = flash.suns[i] - flash.suns[i - 1];
    const double earlier_suns =
        std::exchange(trail_suns, trail.over(program.steps[record.point(i).step], step_suns, station.timing));
    if (std::abs(step_suns) > 0.1) changed_s = flash.time_s[i];
    if (flash.time_s[i] < changed_s + station.timing.regulation_us / 1e6) continue;
    // The mean over a small step holds some of the level before it, and how much depends on the shape of the lag.
    const double allowed_suns = station.light_tolerance * std::max(flash.suns[i], 0.2) +
                                std::max({std::abs(step_suns), std::abs(trail_suns), std::abs(earlier_suns)}) / 2;
    if (std::abs(flash.monitor_suns[i] + trail_suns - flash.suns[i]) > allowed_suns) {
      return NotMeasured{Fault::kWrongLight,
                         fmt::format("the monitor read {:.3f} suns where {:.3f} were set, at {:.1f} ms",
                                     flash.monitor_suns[i], flash.suns[i], 1e3 * flash.time_s[i])};
    }
  }
  return std::nullopt;
}

/// With nothing in the nest the load sets its voltage freely and no current flows. A lifted probe differs: the
/// sense leads still see the cell, so the load misses its voltage.
bool nest_is_empty(const Record& record, const Flash& flash, double nominal_isc_a, const Timing& timing) {
  const double flagged_by_s = (timing.arrival_us + timing.tuning.settling_samples) / 1e6;
  bool lit = false;
  for (std::size_t i = 0; i < flash.suns.size(); ++i) {
    if (std::abs(flash.current_a[i]) > kEmptyNestFraction * nominal_isc_a) return false;
    if (!lit && flash.monitor_suns[i] > 0.5 && i > 1 && flash.time_s[i] > flagged_by_s) {
      if ((record.point(i).flags & fabric::kPointOffTarget) != 0) return false;
      lit = true;
    }
  }
  return lit;
}

std::optional<NotMeasured> check_temperature(const Record& record, const StationSettings& station) {
  if (record.header().temperature == fabric::kNoTemperature) {
    return NotMeasured{Fault::kTemperature, "the thermometer gives no reading"};
  }
  if (const double celsius = record.temperature_c();
      celsius < station.temperature_c.low || celsius > station.temperature_c.high) {
    return NotMeasured{Fault::kTemperature, fmt::format("the cell is at {:.1f} °C, outside {} to {} °C", celsius,
                                                        station.temperature_c.low, station.temperature_c.high)};
  }
  return std::nullopt;
}

/// Until it is taught, a station cannot tell a slow front end from a fault.
NotMeasured unless_slow(NotMeasured fault, const StationSettings& station) {
  if (!station.response)
    fault.detail += ". If every flash ends so, the front end may just be slow: run `manysuns teach`";
  return fault;
}

}  // namespace

NotMeasured describe_trips(std::uint32_t trips) {
  constexpr std::array<std::pair<std::uint32_t, std::string_view>, 8> kNames{
      {{fabric::kTripInterlock, "the interlock was open"},
       {fabric::kTripGap, "samples were lost between the kernel and the converters"},
       {fabric::kTripTable,
        "the program table was not valid, or the bitstream is too old for a station file with [response]"},
       {fabric::kTripPulse, "the pulse was too long"},
       {fabric::kTripDuty, "the LEDs had not rested enough"},
       {fabric::kTripCurrent, "the current passed its limit"},
       {fabric::kTripForward, "the voltage passed its limit"},
       {fabric::kTripReverse, "the reverse bias passed its limit"}}};
  std::vector<std::string_view> causes;
  for (const auto& [bit, name] : kNames) {
    if ((trips & bit) != 0) causes.push_back(name);
  }
  return {(trips & fabric::kTripInterlock) != 0 ? Fault::kInterlock : Fault::kSafetyTrip,
          fmt::format("the FPGA stopped the flash: {}", fmt::join(causes, ", and "))};
}

// The order puts each cause before those that it brings about: an empty nest, say, also trips the voltage limit.
std::optional<NotMeasured> check_measurement(const Record& record, const Flash& flash, const Program& program,
                                             const StationSettings& station) {
  const std::uint32_t trips = record.header().trips;
  if ((trips & ~kRangeTrips) != 0) return describe_trips(trips);
  if (auto light = check_light(record, flash, program, station)) return unless_slow(*light, station);
  if (nest_is_empty(record, flash, program.cell.isc_a, station.timing)) {
    return NotMeasured{Fault::kEmptyNest, "no current flowed in full light"};
  }
  if (const auto point = first_flagged(record, fabric::kPointOffTarget)) {
    return unless_slow(
        {Fault::kLostContact,
         fmt::format("the load lost control of the cell at {:.1f} ms; check the probes", 1e3 * flash.time_s[*point])},
        station);
  }
  if (trips != 0) return describe_trips(trips);
  if (const auto point = first_flagged(record, fabric::kPointClipped)) {
    return NotMeasured{Fault::kClipping, fmt::format("a converter reached the end of its range at {:.1f} ms",
                                                     1e3 * flash.time_s[*point])};
  }
  return check_temperature(record, station);
}

bool is_only_out_of_range(const NotMeasured& fault, const Record& record, const StationSettings& station) {
  return (fault.cause == Fault::kClipping || fault.cause == Fault::kSafetyTrip) &&
         (record.header().trips & ~kRangeTrips) == 0 && !check_temperature(record, station);
}

std::size_t points_before_clipping(const Record& record) {
  return first_flagged(record, fabric::kPointClipped).value_or(record.header().point_count);
}

}  // namespace manysuns
