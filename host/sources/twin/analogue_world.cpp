#include "sources/twin/analogue_world.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sources/twin/lag.h"

namespace manysuns::twin {
namespace {

constexpr double kWideRangeV = 16;
// The load's DAC.
constexpr double kLoadGain = 1.0008;
constexpr double kLoadOffsetV = 0.4e-3;
/// Errors of the current, here and at its converter, are those of a range of this size, and scale with the range.
constexpr double kUsualRangeA = 32;
constexpr double kLoadOffsetA = -1.5e-3;

constexpr double kPyrometerNoiseK = 0.02;
constexpr double kAbsorbedWPerCm2 = 0.09;
constexpr double kSiliconJPerCm3K = 1.66;

}  // namespace

AnalogueWorld::AnalogueWorld(const Nest& nest, std::uint64_t clock, std::uint32_t flash_samples)
    : nest_(nest),
      cell_(nest.cell, nest.temperature_c),
      leds_(nest.front_end, nest.led_ageing, nest.fault == "wrong_light"),
      noise_(nest.noise_seed),
      clock_(clock),
      fault_clock_(clock + static_cast<std::uint64_t>(nest.fault_time * flash_samples)),
      empty_(nest.fault == "empty_nest"),
      probe_lifts_(nest.fault == "lost_contact"),
      guard_opens_(nest.fault == "interlock"),
      // A range relay that sticks doubles the gain.
      voltage_gain_(nest.fault == "clipping" ? 2 : 1),
      temperature_reading_(
          static_cast<std::int16_t>(std::lround(100 * (nest.temperature_c + kPyrometerNoiseK * normal_(noise_))))),
      load_share_(lag_share(nest.front_end.load_lag_s)),
      voltage_share_(lag_share(nest.front_end.voltage_lag_s)),
      current_share_(lag_share(nest.front_end.current_lag_s)),
      on_the_way_(nest.front_end.latency_samples + 1),
      probe_{.temperature_c = nest.temperature_c} {}

std::int32_t AnalogueWorld::convert(const Converter& converter, double value) {
  const double reading =
      converter.gain * value + converter.offset + converter.noise * nest_.front_end.noise * normal_(noise_);
  const double code = std::clamp<double>(reading * (fabric::kAdcFullScale / converter.range), -fabric::kAdcFullScale,
                                         fabric::kAdcFullScale - 1);
  return static_cast<std::int32_t>(std::lrint(code));
}

void AnalogueWorld::drive_load(const fabric::DacBeat& beat) {
  const bool sets_voltage = beat.load_mode == fabric::kLoadVoltage;
  // The amplifier changes mode without a bump: it starts from what it finds.
  if (beat.load_mode != probe_.load_mode) probe_.load = sets_voltage ? probe_.voltage_v : probe_.current_a;
  probe_.load_mode = beat.load_mode;
  const double fraction = kLoadGain * beat.load / fabric::kLoadFullScale;
  approach(probe_.load,
           sets_voltage ? fraction * kWideRangeV + kLoadOffsetV
                        : (fraction * kUsualRangeA + kLoadOffsetA) * (nest_.front_end.current_range_a / kUsualRangeA),
           load_share_);
}

Norton AnalogueWorld::load_on_cell() const {
  if (probe_.load_mode == fabric::kLoadOpen || (probe_lifts_ && clock_ >= fault_clock_)) return {};
  if (probe_.load_mode == fabric::kLoadCurrent) return {.source_a = probe_.load};
  const double inductive_ohm = 1.5 * nest_.front_end.lead_inductance_h / kSampleS;  // By the same formula as the cell.
  const double conductance_s = 1 / (nest_.front_end.load_output_ohm + inductive_ohm);
  return {(inductive_ohm * (4 * probe_.current_a - earlier_current_a_) / 3 - probe_.load) * conductance_s,
          conductance_s};
}

// In so short a time no heat leaves the wafer.
void AnalogueWorld::warm_cell() {
  heat_j_per_cm2_ +=
      kSampleS * (kAbsorbedWPerCm2 * probe_.suns - probe_.voltage_v * probe_.current_a / nest_.cell.area_cm2);
  if (clock_ % 16 != 0) return;
  probe_.temperature_c = nest_.temperature_c + heat_j_per_cm2_ / (kSiliconJPerCm3K * nest_.cell.thickness_cm);
  cell_.set_temperature(probe_.temperature_c);
}

fabric::AdcBeat AnalogueWorld::answer(const fabric::DacBeat& sent) {
  constexpr Converter kVoltage{1, 1.0012, 0.25e-3, 40e-6};
  constexpr Converter kWideVoltage{kWideRangeV, 0.9993, -1.5e-3, 400e-6};
  constexpr Converter kCurrent{kUsualRangeA, 1.0004, 3e-3, 1e-3};
  constexpr Converter kLight{2, 0.988, 2e-4, 6e-5};
  on_the_way_[clock_ % on_the_way_.size()] = sent;
  const fabric::DacBeat& beat = on_the_way_[++clock_ % on_the_way_.size()];
  leds_.advance(beat);
  drive_load(beat);
  probe_.suns = leds_.cell_suns();
  if (empty_) {
    // A current that has nowhere to go drives the amplifier to its rail.
    const double railed_v = std::clamp(-1e4 * probe_.load, -kWideRangeV, kWideRangeV);
    probe_.voltage_v = beat.load_mode == fabric::kLoadCurrent ? railed_v : probe_.load;
  } else {
    cell_.advance(probe_.suns, load_on_cell(), kSampleS);
    probe_.voltage_v =
        cell_.voltage_v() - nest_.front_end.sense_inductance_h * (cell_.current_a() - probe_.current_a) / kSampleS;
    earlier_current_a_ = std::exchange(probe_.current_a, cell_.current_a());
    warm_cell();
  }
  approach(filtered_v_, probe_.voltage_v, voltage_share_);
  approach(filtered_a_, probe_.current_a, current_share_);
  return {.clock = clock_,
          .voltage = convert(kVoltage, voltage_gain_ * filtered_v_),
          .wide_voltage = convert(kWideVoltage, filtered_v_),
          .current = convert(kCurrent, filtered_a_ * (kUsualRangeA / nest_.front_end.current_range_a)),
          .light = convert(kLight, leds_.monitor_suns()),
          .temperature = temperature_reading_,
          .interlock_closed = static_cast<std::uint16_t>(guard_opens_ && clock_ >= fault_clock_ ? 0 : 1),
          .serial = kSerial};
}

}  // namespace manysuns::twin
