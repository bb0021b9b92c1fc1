// The test bench of the flash kernel, for Vitis HLS (C simulation and co-simulation) and for g++.
// It is open-loop, since co-simulation takes all input before the kernel starts. Each result has a closed form.
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <vector>

#include "kernels/flash_kernel.h"

namespace {

using namespace manysuns::fabric;  // NOLINT(google-build-using-namespace)

int failures = 0;

void expect(bool holds, const char* what) {
  if (holds) return;
  std::printf("FAILED: %s\n", what);
  ++failures;
}

struct Outcome {
  std::vector<DacBeat> beats;
  std::vector<uint32_t> record = std::vector<uint32_t>(kMostRecordWords);
  RecordHeader header{};

  Point point(uint32_t index) const {
    Point result{};
    std::memcpy(&result, &record[kHeaderWords + (index * kPointWords)], sizeof result);
    return result;
  }
};

/// The voltage of sample n is n codes, and its current −3n. The first sample is the idle one.
std::vector<AdcBeat> ramps(int count) {
  std::vector<AdcBeat> samples;
  samples.reserve(count);
  for (int n = 0; n < count; ++n) samples.push_back({static_cast<uint64_t>(n), n, 0, -3 * n, 1000, 2500, 1, 77});
  return samples;
}

Outcome flash(const std::vector<Step>& steps, const std::vector<AdcBeat>& samples) {
  std::vector<uint32_t> table(kMostTableWords, 1U << kWeightBits);
  std::memcpy(&table[kLedChannels], steps.data(), steps.size() * sizeof(Step));
  hls::stream<AdcBeat> adc("adc");
  hls::stream<DacBeat> dac("dac");
  Outcome outcome;
#ifdef MANYSUNS_STREAM_STAND_IN
  adc.on_empty([&] {
    adc.write(samples.at(outcome.beats.size()));
    outcome.beats.push_back(dac.read());
  });
#else
  for (const AdcBeat& sample : samples) adc.write(sample);
#endif
  flash_v1(table.data(), outcome.record.data(), static_cast<uint32_t>(steps.size()), kMostPulseSamples, kMostCurrent,
           kMostForward, kMostReverse, adc, dac);
  while (!dac.empty()) outcome.beats.push_back(dac.read());
  std::memcpy(&outcome.header, outcome.record.data(), sizeof outcome.header);
  expect(outcome.beats.size() == samples.size(), "one output beat for each sample");
  expect(outcome.beats.back().load_mode == kLoadOpen && outcome.beats.back().led[0] == 0, "the last beat is safe");
  return outcome;
}

void plays_and_decimates() {
  // Two windows of 4 samples at a held voltage, then one of 8 on a ramp of 2 codes a sample.
  const Outcome outcome =
      flash({{1000, 40, 0, 0, 2, 2, kStepVoltage}, {0, 50, 2 << kFractionBits, -9999, 1, 3, kStepVoltage}},
            ramps(1 + 16 + 1));
  expect(outcome.header.magic == kRecordMagic && outcome.header.sequence == 1, "the first record is number 1");
  expect(outcome.header.point_count == 3 && outcome.header.sample_count == 16 && outcome.header.trips == 0,
         "the counts");
  expect(outcome.header.serial == 77 && outcome.header.temperature == 2500, "the idle sample fills the header");
  expect(outcome.point(0).voltage == 640 && outcome.point(0).current == -3 * 640, "the mean of 1 to 4 is 2.5");
  expect(outcome.point(2).voltage == 3200 && outcome.point(2).step == 1, "the mean of 9 to 16 is 12.5");
  expect(outcome.beats[1].led[7] == 1000 && outcome.beats[9].led[7] == 0, "the LEDs follow the table");
  expect(outcome.beats[9].load == 42 && outcome.beats[16].load == 50, "the ramp goes on from 40 and stops at 50");
}

void trips_on_the_interlock() {
  std::vector<AdcBeat> samples = ramps(7);
  samples[5].interlock_closed = 0;
  const Outcome outcome = flash({{1000, 40, 0, 0, 100, 2, kStepVoltage}}, samples);
  expect(outcome.header.trips == kTripInterlock && outcome.header.sequence == 2, "the trip is in the second record");
}

}  // namespace

int main() try {
  plays_and_decimates();
  trips_on_the_interlock();
  std::puts(failures == 0 ? "The test bench passed." : "The test bench failed.");
  return failures == 0 ? 0 : 1;
} catch (...) {
  std::puts("FAILED: the kernel read more samples than it should");
  return 1;
}
