// No table, no register and no behaviour of the cell may get an unsafe beat out of the kernel.
#include <zlib.h>

#include <algorithm>
#include <functional>
#include <limits>
#include <memory>
#include <random>

#include "kernels/flash_engine.h"
#include "sources/flash/record.h"
#include "tests/common/helpers.h"
#include "tests/common/property.h"

namespace manysuns::test {
namespace {

using namespace fabric;  // NOLINT(google-build-using-namespace)

constexpr std::uint32_t kAll = std::numeric_limits<std::uint32_t>::max();
constexpr Registers kLoosest{0, kAll, kAll, kAll, kAll};

bool is_lit(const DacBeat& beat) {
  return std::ranges::any_of(beat.led, [](auto code) { return code != 0; });
}
bool is_safe(const DacBeat& beat) { return !is_lit(beat) && beat.load_mode == kLoadOpen; }

/// The kernel between a test's own converters.
struct Rig {
  using Sense = std::function<void(std::size_t index, AdcBeat& sample)>;

  RecordHeader flash(const std::vector<Step>& steps, Registers registers = kLoosest, const Sense& sense = {}) {
    std::vector<std::uint32_t> table(kMostTableWords, weight);
    std::ranges::copy(std::as_bytes(std::span(steps)),
                      std::as_writable_bytes(std::span(table).subspan(kLedChannels)).begin());
    if (registers.step_count == 0) registers.step_count = static_cast<std::uint32_t>(steps.size());
    hls::stream<AdcBeat> adc("adc");
    hls::stream<DacBeat> dac("dac");
    beats.clear();
    adc.on_empty([&] {
      AdcBeat sample{.clock = ++clock, .interlock_closed = 1};
      if (sense) sense(beats.size(), sample);
      beats.push_back(dac.read());
      adc.write(sample);
    });
    run_flash(table.data(), record.data(), registers, adc, dac, *memory);
    EXPECT_TRUE(adc.empty() && dac.empty());
    return Record(record).header();
  }

  std::uint32_t weight = 1U << kWeightBits;
  std::uint64_t clock = 0;
  std::vector<DacBeat> beats;
  std::vector<std::uint32_t> record = std::vector<std::uint32_t>(kMostRecordWords);
  std::unique_ptr<FlashMemory> memory = std::make_unique<FlashMemory>();
};

Step lit_for(std::uint16_t points) {
  return {.light = 1000, .points = points, .log2_window = 8, .flags = kStepVoltage};
}

/// Of any magnitude and either sign, so that both the tame and the wild are common.
std::int32_t wild(std::mt19937& engine, unsigned bits) {
  const auto value = static_cast<std::int32_t>(engine());
  return value >> (31 - engine() % bits);
}

TEST(Safety, NoTableGetsPastTheLimits) {
  std::uint32_t trips_seen = 0;
  for_all([&] {
    std::mt19937 engine(pick(0, 1 << 30));
    const unsigned bits = *rc::gen::element(14U, 21U, 26U, 32U);
    std::vector<Step> steps(pick(1, 12));
    const bool garbage = pick(0, 9) == 0;
    for (Step& step : steps) {
      step = {wild(engine, 32),
              wild(engine, bits),
              engine() % 2 == 0 ? 0 : wild(engine, 32),
              wild(engine, 32),
              static_cast<std::uint16_t>(garbage ? engine() : 1 + engine() % 100),
              static_cast<std::uint16_t>(garbage ? engine() : engine() % 9),
              static_cast<std::uint32_t>((engine() & ~kStepModeMask) | (engine() % (garbage ? 4 : 3)))};
    }
    const auto limit = [&] { return pick(0, 1) == 0 ? kAll : static_cast<std::uint32_t>(pick(0, 200'000)); };
    const Registers registers{garbage ? static_cast<std::uint32_t>(engine()) : 0, limit(), limit(), limit(), limit()};
    Rig rig{.weight = static_cast<std::uint32_t>(wild(engine, 32))};
    const RecordHeader header = rig.flash(steps, registers, [&](std::size_t, AdcBeat& sample) {
      sample.current = static_cast<std::int32_t>(engine() % 4000);
      sample.light = wild(engine, 18);
    });
    trips_seen |= header.trips;

    RC_ASSERT(is_safe(rig.beats.front()) && is_safe(rig.beats.back()));
    RC_ASSERT(rig.beats.size() - 2 <= std::min(registers.pulse_limit_samples, kMostPulseSamples));
    RC_ASSERT(std::ranges::all_of(rig.beats, [&](const DacBeat& beat) {
      const std::int64_t code = beat.load >> kLoadExtraBits;
      if (beat.load_mode == kLoadCurrent) return std::abs(code) <= std::min(registers.current_limit, kMostCurrent);
      if (beat.load_mode == kLoadOpen) return true;
      return beat.load_mode == kLoadVoltage && code <= std::min(registers.forward_limit, kMostForward) &&
             -code <= std::min(registers.reverse_limit, kMostReverse);
    }));
    const std::size_t words = record_words(header.point_count) - 1;
    RC_ASSERT(rig.record.at(words) == crc32_z(0, reinterpret_cast<const Bytef*>(rig.record.data()), 4 * words));
  });
  // Or the tables above were too tame to show anything.
  EXPECT_EQ(trips_seen, kTripPulse | kTripCurrent | kTripForward | kTripReverse | kTripTable);
}

TEST(Safety, ABadSampleMakesTheVeryNextBeatSafe) {
  for_all([] {
    const std::size_t at = pick(0U, 500U);
    const std::uint32_t trip = *rc::gen::element(kTripCurrent, kTripForward, kTripReverse, kTripInterlock);
    const int sign = *rc::gen::element(-1, 1);
    Rig rig;
    const RecordHeader header = rig.flash({lit_for(2)}, kLoosest, [&](std::size_t index, AdcBeat& sample) {
      if (index != at) return;
      if (trip == kTripCurrent) sample.current = sign * static_cast<std::int32_t>(kMostCurrent + 1);
      if (trip == kTripForward) sample.wide_voltage = kMostForward + 1;
      if (trip == kTripReverse) sample.wide_voltage = -static_cast<std::int32_t>(kMostReverse + 1);
      if (trip == kTripInterlock) sample.interlock_closed = 0;
    });
    RC_ASSERT(header.trips == trip);
    RC_ASSERT(rig.beats.size() == at + 2);
    RC_ASSERT(is_safe(rig.beats.back()));
  });
}

TEST(Safety, AClockThatSkipsStopsOrRunsBackEndsTheFlash) {
  for (const int jump : {1, 1'000'000, -1, -100}) {
    Rig rig{.clock = 1000};
    const RecordHeader header = rig.flash({lit_for(2)}, kLoosest, [&](std::size_t index, AdcBeat& sample) {
      if (index >= 200) sample.clock += jump;
    });
    EXPECT_EQ(header.trips, kTripGap);
    EXPECT_EQ(header.sample_count, 200U);
    EXPECT_TRUE(is_safe(rig.beats.back()));
  }
}

// No table makes the sequencer ask for one, but the guard must not rely on that.
TEST(Safety, AnUnknownLoadModeDoesNotPass) {
  for (const std::uint32_t mode : {3U, 0x101U, kAll}) {
    Guard guard(kLoosest);
    DutyState duty{};
    EXPECT_TRUE(is_safe(guard.pass({.led = {1}, .load = kLoadFullScale - 1, .load_mode = mode}, duty)));
    EXPECT_EQ(guard.trips(), kTripTable);
  }
}

TEST(Safety, ThePulseEndsAtTheFabricsLimitWhateverTheRegisterSays) {
  Rig rig;
  EXPECT_EQ(rig.flash({lit_for(4000)}).trips, kTripPulse);
  EXPECT_EQ(std::ranges::count_if(rig.beats, is_lit), 150'000);
}

TEST(Safety, NoRunOfFlashesGetsPastTheDutyCycle) {
  Rig rig;
  std::mt19937 engine(1);
  std::int64_t lit = 0;
  std::uint32_t trips = 0;
  for (int flash = 0; flash < 60; ++flash) {
    trips |= rig.flash({lit_for(static_cast<std::uint16_t>(1 + engine() % 200))}).trips;
    lit += std::ranges::count_if(rig.beats, is_lit);
    ASSERT_LE(lit, static_cast<std::int64_t>(rig.clock / 4) + kMostPulseSamples);
    rig.clock += engine() % 40'000;
  }
  EXPECT_EQ(trips, kTripDuty);
  rig.clock += 4 * kMostPulseSamples;
  EXPECT_EQ(rig.flash({lit_for(500)}).trips, 0U);
}

TEST(Sampler, MeansAreExactAndOneClippedSampleIsFlagged) {
  for_all([] {
    const auto log2_window = pick<std::uint16_t>(0, 8);
    std::mt19937 engine(pick(0, 1 << 30));
    const bool clip = pick(0, 1) == 1;
    std::int64_t sum = 0;
    Rig rig;
    rig.flash({{.points = 1, .log2_window = log2_window}}, kLoosest, [&](std::size_t index, AdcBeat& sample) {
      sample.voltage = clip && index == 1 ? -kAdcFullScale : static_cast<std::int32_t>(engine() % 262'000) - 131'000;
      if (index >= 1 && index <= 1U << log2_window) sum += sample.voltage;
    });
    const Point point = Record(rig.record).point(0);
    RC_ASSERT(point.voltage / 256.0 == static_cast<double>(sum) / (1U << log2_window));
    RC_ASSERT((point.flags == kPointClipped) == clip);
  });
}

TEST(Stream, ADeadlockNamesItsStream) {
  hls::stream<int> stream("adc");
  EXPECT_THAT(error_of([&] { stream.read(); }), HasSubstr("empty stream adc"));
  stream.write(1);
  stream.write(2);
  EXPECT_THAT(error_of([&] { stream.write(3); }), HasSubstr("full stream adc"));
}

}  // namespace
}  // namespace manysuns::test
