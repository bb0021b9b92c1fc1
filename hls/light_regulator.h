#pragma once

#include <cstdint>

#include "hls/fixed_point.h"

namespace manysuns {
namespace fabric {

/// Holds the light monitor on its set point against the LEDs' droop and non-linearity. The set point is fed
/// forward, and an integrator trims it.
class LightRegulator {
 public:
  /// The drive for the next sample, in monitor codes.
  int32_t drive(int32_t set_point) {
    if (set_point != set_point_) blind_samples_ = kRiseSamples;
    set_point_ = set_point;
    // The trim may cover droop, but not a dead channel: that would change the spectrum, and must show.
    const int64_t reach = shift_up((set_point >> 4) + (set_point >> 5) + kLeastReach, kGainShift);
    trim_ = static_cast<int32_t>(saturate(trim_, -reach, reach));
    return set_point > 0 ? set_point + (trim_ >> kGainShift) : 0;
  }

  void observe(int32_t monitor) {
    if (blind_samples_ > 0) {
      --blind_samples_;
    } else if (set_point_ > 0) {
      trim_ += set_point_ - monitor;
    }
  }

 private:
  static constexpr uint32_t kGainShift = 4;
  static constexpr int32_t kLeastReach = 64;
  /// While the LEDs are still rising, their lag would wind the integrator up.
  static constexpr int32_t kRiseSamples = 18;

  int32_t set_point_ = 0;
  int32_t trim_ = 0;
  int32_t blind_samples_ = 0;
};

}  // namespace fabric
}  // namespace manysuns
