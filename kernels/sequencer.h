#pragma once

#include <cstdint>

#include "hls/fixed_point.h"
#include "hls/light_regulator.h"
#include "kernels/flash_protocol.h"

namespace manysuns {
namespace fabric {

/// Turns the current step of the table into LED and load codes, one sample at a time.
class Sequencer {
 public:
  DacBeat drive(const Step& step, const uint32_t (&weights)[kLedChannels]) {
#pragma HLS INLINE
    DacBeat beat{};
    const auto light = static_cast<int32_t>(saturate(step.light, 0, kAdcFullScale));
    const int64_t level = regulator_.drive(light);
  led_channels:
    for (uint32_t channel = 0; channel < kLedChannels; ++channel) {
#pragma HLS UNROLL
      beat.led[channel] = static_cast<uint16_t>(saturate((level * weights[channel]) >> kWeightBits, 0, kLedFullScale));
    }
    const int64_t target = saturate(step.target, -kLoadFullScale, kLoadFullScale);
    if ((step.flags & kStepModeMask) == kStepVoltage) {
      ramp(step, shift_up(target, kFractionBits));
      beat.load_mode = kLoadVoltage;
      beat.load = to_load_code(ramp_ >> kFractionBits);
    } else if ((step.flags & kStepModeMask) == kStepFollow) {
      // From the set point, not the monitor: so the load moves with the LEDs and not a delay after them.
      beat.load_mode = kLoadCurrent;
      beat.load = to_load_code((gain_ * (light - target)) >> (kGainBits - kLoadExtraBits));
    }
    return beat;
  }

  /// Takes the answer to the last `drive`.
  void observe(const Step& step, const AdcBeat& sample) {
#pragma HLS INLINE
    regulator_.observe(sample.light);
    current_ = sample.current;
    // A ramp that follows another mode starts from where the cell is.
    if ((step.flags & kStepModeMask) != kStepVoltage) {
      ramp_ = shift_up(sample.wide_voltage, kLoadExtraBits + kFractionBits);
    }
    if ((step.flags & kStepLearn) != 0) {
      // Least mean squares finds current per light with no divider. At half scale it settles in 32 samples.
      const int64_t error = sample.current - ((gain_ * saturate(step.light, 0, kAdcFullScale)) >> kGainBits);
      gain_ = saturate(gain_ + shift_up(error, 3), 0, shift_up(8, kGainBits));
    }
  }

  bool ramp_stopped() const { return ramp_stopped_; }

 private:
  static constexpr uint32_t kGainBits = 24;

  static int32_t to_load_code(int64_t value) {
    return static_cast<int32_t>(saturate(value, -kLoadFullScale, kLoadFullScale - 1));
  }

  void ramp(const Step& step, int64_t target) {
    if (step.slew > 0) {
      ramp_stopped_ = ramp_ >= target || current_ < step.stop_current;
      if (!ramp_stopped_) ramp_ = saturate(ramp_ + step.slew, ramp_, target);
    } else if (step.slew < 0) {
      ramp_stopped_ = ramp_ <= target || current_ > step.stop_current;
      if (!ramp_stopped_) ramp_ = saturate(ramp_ + step.slew, target, ramp_);
    } else {
      ramp_stopped_ = true;
      ramp_ = target;
    }
  }

  LightRegulator regulator_;
  int64_t ramp_ = 0;
  int64_t gain_ = 0;
  int32_t current_ = 0;
  bool ramp_stopped_ = false;
};

}  // namespace fabric
}  // namespace manysuns
