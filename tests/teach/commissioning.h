#pragma once

#include <algorithm>

#include "sources/flash/calibration.h"
#include "sources/teach/teach.h"
#include "sources/twin/analogue_world.h"
#include "sources/twin/truth.h"
#include "tests/common/helpers.h"
#include "tests/common/twin_station.h"

namespace manysuns::test {

/// The twin's reference cell, with an eye on what teaching does to it.
class WatchedTwin : public Device {
 public:
  explicit WatchedTwin(twin::FeedOptions feed) : feed_(std::move(feed)) { feed_.reference_cell = true; }

  void load(const Launch& launch) override { launch_ = launch; }
  void flash(Capture& capture) override {
    twin::AnalogueWorld world(twin::feed(feed_, flashes), SoftwareKernel::clock_at(flashes), launch_.longest_samples);
    const auto answer = [&](const fabric::DacBeat& beat) {
      const fabric::AdcBeat sample = world.answer(beat);
      const auto& probe = world.probe();
      if (probe.voltage_v < -1) most_reverse_w = std::max(most_reverse_w, -probe.voltage_v * probe.current_a);
      return sample;
    };
    kernel_.flash(launch_, answer, capture);
    trips |= Record(capture.words).header().trips;
    ++flashes;
  }

  std::uint64_t flashes = 0;
  std::uint32_t trips = 0;
  double most_reverse_w = 0;

 private:
  twin::FeedOptions feed_;
  Launch launch_;
  SoftwareKernel kernel_;
};

/// A new station around a twin, taken through `teach` and `calibrate`.
struct Commissioning {
  explicit Commissioning(const twin::FeedOptions& options, const std::string& station_file = "")
      : feed(options), station{"station.toml", station_file}, device(options) {}

  Commissioning& teach(double flash_ms) {
    const TeachOptions options{"taught", {.area_cm2 = twin::typical_cell(feed).area_cm2}, flash_ms};
    taught = manysuns::teach(device, read_station(station), options, [](std::string_view) {});
    station.content = with_response(station, taught.findings.front_end.response);
    return *this;
  }
  Commissioning& calibrate() {
    const CellTruth certificate = twin::solve_truth(twin::typical_cell(feed), 25);
    WatchedTwin reference(feed);
    station.content = write_station(manysuns::calibrate(reference, read_station(station), taught.program.text,
                                                        {certificate.isc_a, certificate.voc_v}, 2));
    return *this;
  }

  twin::FeedOptions feed;
  SettingsText station;
  WatchedTwin device;
  Taught taught;
};

inline constexpr twin::FrontEnd kSlowFrontEnd{.latency_samples = 6,
                                              .led_lag_s = 25e-6,
                                              .monitor_lag_s = 5e-6,
                                              .load_lag_s = 12e-6,
                                              .voltage_lag_s = 8e-6,
                                              .current_lag_s = 4e-6};

}  // namespace manysuns::test
