#pragma once

#include <cstdint>

#include "hls/boxcar.h"
#include "hls/fixed_point.h"
#include "kernels/flash_protocol.h"

namespace manysuns {
namespace fabric {

/// Decimates samples into points, and flags what a mean would hide.
class Sampler {
 public:
  /// Returns whether this sample fills the window.
  bool add(const Step& step, const DacBeat& asked, const AdcBeat& sample) {
#pragma HLS INLINE
    const int32_t voltage = (step.flags & kStepWide) != 0 ? sample.wide_voltage : sample.voltage;
    voltage_.add(voltage);
    current_.add(sample.current);
    light_.add(sample.light);
    if (at_rail(voltage) || at_rail(sample.current) || at_rail(sample.light)) flags_ |= kPointClipped;

    off_target_samples_ = off_target(step, asked, sample) ? off_target_samples_ + 1 : 0;
    if (off_target_samples_ > kSettlingSamples) flags_ |= kPointOffTarget;
    return ++samples_ == (1U << step.log2_window);
  }

  Point take(const Step& step, uint32_t step_index) {
#pragma HLS INLINE
    const Point point{voltage_.take(step.log2_window), current_.take(step.log2_window), light_.take(step.log2_window),
                      static_cast<uint16_t>(step_index), static_cast<uint16_t>(flags_)};
    samples_ = 0;
    flags_ = 0;
    return point;
  }

 private:
  /// The load may take this long over a jump.
  static constexpr uint32_t kSettlingSamples = 24;

  static bool at_rail(int32_t code) { return code <= -kAdcFullScale || code >= kAdcFullScale - 1; }

  // The margins, 30 mV and 125 mA on the nominal ranges, grow with the set point for the sake of gain errors.
  static bool off_target(const Step& step, const DacBeat& asked, const AdcBeat& sample) {
    const int64_t wanted = asked.load >> kLoadExtraBits;
    const int64_t gain_margin = magnitude(wanted) >> 6;
    if (asked.load_mode == kLoadVoltage) {
      const int64_t ramp_lag = magnitude(step.slew) >> (kFractionBits + kLoadExtraBits - 4);
      return magnitude(sample.wide_voltage - wanted) > (kAdcFullScale >> 9) + gain_margin + ramp_lag;
    }
    return asked.load_mode == kLoadCurrent && magnitude(sample.current - wanted) > (kAdcFullScale >> 8) + gain_margin;
  }

  Boxcar<kAdcBits, kFractionBits> voltage_;
  Boxcar<kAdcBits, kFractionBits> current_;
  Boxcar<kAdcBits, kFractionBits> light_;
  uint32_t samples_ = 0;
  uint32_t off_target_samples_ = 0;
  uint32_t flags_ = 0;
};

}  // namespace fabric
}  // namespace manysuns
