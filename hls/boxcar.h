#pragma once

#include <cstdint>

#include "hls/fixed_point.h"

namespace manysuns {
namespace fabric {

/// The mean of 2^k samples with `kFractionBits` bits after the point. It needs no division and loses nothing.
///
/// A boxcar weighs every sample equally, so the decimated currents hold exactly the charge that flowed. The
/// correction for stored charge relies on that.
template <uint32_t kSampleBits, uint32_t kFractionBits>
class Boxcar {
  static_assert(kSampleBits + kFractionBits <= 32, "the mean must fit a word");

 public:
  void add(int32_t sample) { sum_ += sample; }

  /// Ends a window of 2^log2_window samples, where log2_window is at most `kFractionBits`.
  int32_t take(uint32_t log2_window) {
    const auto mean = static_cast<int32_t>(shift_up(sum_, kFractionBits - log2_window));
    sum_ = 0;
    return mean;
  }

 private:
  int32_t sum_ = 0;
};

}  // namespace fabric
}  // namespace manysuns
