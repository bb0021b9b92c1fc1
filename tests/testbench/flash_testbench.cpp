// The test bench of the flash kernel, for Vitis HLS (C simulation and co-simulation) and for g++. Each beat is answered
// by the imitated cell, and each result is held to that cell's equation, in kernels/imitated_cell.h.
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <exception>
#include <vector>

#include "kernels/flash_protocol.h"
#include "tests/testbench/closed_loop.h"

namespace {

using namespace manysuns::fabric;  // NOLINT(google-build-using-namespace)

constexpr int32_t kOneSun = kAdcFullScale / 2;
constexpr int32_t kOneVolt = kLoadFullScale / 16;
constexpr int32_t kOneAmpere = kAdcFullScale / 32;

int failures = 0;

void expect(const char* what, double value, double wanted, double margin = 0) {
  if (std::abs(value - wanted) <= margin) return;
  std::printf("FAILED: %s is %.6f, and not %.6f\n", what, value, wanted);
  ++failures;
}

struct Reading {
  double voltage_v;
  double current_a;
  double suns;
};

struct Outcome {
  RecordHeader header;
  /// The last of each step.
  std::vector<Reading> readings;
};

/// The LEDs' weight is `efficiency` of what would be right.
Outcome flash(const std::vector<Step>& steps, double efficiency = 1) {
  std::vector<uint32_t> table(kMostTableWords, static_cast<uint32_t>(efficiency * (1U << (kWeightBits - 1))));
  std::memcpy(&table[kLedChannels], steps.data(), steps.size() * sizeof(Step));
  std::vector<uint32_t> record(kMostRecordWords);
  closed_loop(table.data(), record.data(), static_cast<uint32_t>(steps.size()));

  Outcome outcome{{}, std::vector<Reading>(steps.size())};
  std::memcpy(&outcome.header, record.data(), sizeof outcome.header);
  for (uint32_t index = 0; index < outcome.header.point_count; ++index) {
    Point point{};
    std::memcpy(&point, &record.at(kHeaderWords + (index * kPointWords)), sizeof point);
    const double unit = 1.0 / kAdcFullScale / (1U << kFractionBits);
    outcome.readings.at(point.step) = {point.voltage * unit, 32 * point.current * unit, 2 * point.light * unit};
  }
  return outcome;
}

double junction_v(double diode_a) { return 0.625 + (std::log2(diode_a) / 56); }

void measures_the_cell() {
  const Outcome outcome = flash({{kOneSun, 0, 0, 0, 8, 5, kStepVoltage | kStepLearn},
                                 {kOneSun, 0, 0, 0, 1, 3, kStepOpen},
                                 {kOneSun, kOneSun / 4, 0, 0, 1, 3, kStepFollow}});
  expect("the magic word", outcome.header.magic, kRecordMagic);
  expect("the count of points", outcome.header.point_count, 10);
  expect("the count of samples", outcome.header.sample_count, 272);
  expect("the trips", outcome.header.trips, 0);
  expect("the temperature", outcome.header.temperature, 2500);
  expect("Isc", outcome.readings[0].current_a, 13.5, 1e-3);
  expect("Voc", outcome.readings[1].voltage_v, junction_v(13.5), 3e-5);
  expect("the current that follows the light", outcome.readings[2].current_a, 0.75 * 13.5, 1e-2);
  expect("its voltage", outcome.readings[2].voltage_v, junction_v(0.25 * 13.5) - (0.75 * 13.5 / 512), 1e-4);
}

void regulates_weak_leds() {
  const Outcome outcome = flash({{kOneSun, 0, 0, 0, 8, 5, kStepVoltage}}, 0.95);
  expect("the sequence number", outcome.header.sequence, 2);
  expect("the regulated light", outcome.readings[0].suns, 1, 1e-4);
}

void stops_a_ramp_on_its_current() {
  // From 0.65 V up, by 0.5 mV a sample.
  const Outcome outcome =
      flash({{kOneSun, kOneVolt * 65 / 100, 0, 0, 1, 0, kStepVoltage},
             {kOneSun, kOneVolt, 16 << kFractionBits, -5 * kOneAmpere, 999, 0, kStepVoltage | kStepEndEarly}});
  expect("the current at the ramp's end", outcome.readings[1].current_a, -5.1, 0.1);
  expect("the ramp's samples", outcome.header.sample_count, (junction_v(18.5) + (5.0 / 512) - 0.65) * 2048, 4);
}

void trips_on_the_measured_current() {
  const Outcome outcome = flash({{0, kOneVolt, 0, 0, 100, 0, kStepVoltage}});
  expect("the trips at 1 V", outcome.header.trips, kTripCurrent);
  expect("the samples before the trip", outcome.header.sample_count, 1);
}

}  // namespace

int main() try {
  measures_the_cell();
  regulates_weak_leds();
  stops_a_ramp_on_its_current();
  trips_on_the_measured_current();
  std::puts(failures == 0 ? "The test bench passed." : "The test bench failed.");
  return failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::printf("FAILED: %s\n", error.what());
  return 1;
}
