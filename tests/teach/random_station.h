// The range of cells and front ends that docs/commissioning.md says was tried. The benchmark draws from it too.
#pragma once

#include <boost/random/uniform_real_distribution.hpp>
#include <fmt/core.h>

#include <cmath>
#include <random>
#include <string>

#include "sources/twin/feeder.h"

namespace manysuns::test {

struct RandomStation {
  twin::FeedOptions feed;
  std::string station_file;
  double flash_ms = 0;
};

inline RandomStation random_station(std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  const auto between = [&](double low, double high) {
    return std::exp(boost::random::uniform_real_distribution(std::log(low), std::log(high))(engine));
  };
  RandomStation drawn{.feed = {.seed = seed, .defect_rate = 0}};
  twin::CellParameters& cell = drawn.feed.own_cell.emplace();
  cell.area_cm2 = between(25, 441);
  cell.photocurrent_a_per_cm2 = between(34e-3, 43e-3);
  cell.j01_a_per_cm2 = between(2e-15, 1000e-15);
  cell.j02_a_per_cm2 = between(0.3e-9, 1.5e-9) * std::sqrt(cell.j01_a_per_cm2 / 5e-15);
  cell.shunt_ohm_cm2 = between(5e3, 3e5);
  cell.nondistributed_ohm_cm2 = between(0.12, 0.6);
  cell.distributed_ohm_cm2 = between(0.08, 0.35);
  cell.doping_per_cm3 = between(5e14, 2e16);
  cell.thickness_cm = between(100e-4, 200e-4);
  cell.breakdown_v = between(3.5, 30);

  twin::FrontEnd& front_end = drawn.feed.front_end;
  front_end.latency_samples = static_cast<std::uint32_t>(between(1, 13));
  front_end.led_lag_s = between(1e-6, 40e-6);
  front_end.full_suns = between(1.4, 2.5);
  front_end.monitor_lag_s = between(0.3e-6, 15e-6);
  front_end.load_lag_s = between(1e-6, 40e-6);
  front_end.load_output_ohm = between(0.1e-3, 1.5e-3);
  front_end.lead_inductance_h = between(10e-9, 200e-9);
  front_end.sense_inductance_h = front_end.lead_inductance_h * between(0.05, 0.3);
  front_end.voltage_lag_s = between(0.3e-6, 15e-6);
  front_end.current_lag_s = between(0.3e-6, 15e-6);
  front_end.current_range_a = cell.area_cm2 * cell.photocurrent_a_per_cm2 * between(1.8, 5);
  front_end.noise = between(0.5, 5);
  drawn.station_file = fmt::format("[ranges]\ncurrent_a = {}\n[limits]\ncurrent_a = {}\n", front_end.current_range_a,
                                   0.94 * front_end.current_range_a);
  drawn.flash_ms = between(30, 120);
  return drawn;
}

}  // namespace manysuns::test
