#pragma once

#include <cstdint>

namespace manysuns {
namespace fabric {

/// The CRC-32 of zlib and Ethernet over little-endian words. Unrolled, one word is one level of XOR trees.
class Crc32 {
 public:
  void add(uint32_t word) {
#pragma HLS INLINE
    state_ ^= word;
  crc_bits:
    for (int bit = 0; bit < 32; ++bit) {
#pragma HLS UNROLL
      state_ = (state_ >> 1U) ^ ((state_ & 1U) != 0 ? 0xEDB88320U : 0U);
    }
  }

  uint32_t value() const { return ~state_; }

 private:
  uint32_t state_ = 0xFFFFFFFFU;
};

}  // namespace fabric
}  // namespace manysuns
