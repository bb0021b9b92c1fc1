#pragma once

#include <cstdint>

namespace manysuns {
namespace fabric {

constexpr int64_t saturate(int64_t value, int64_t low, int64_t high) {
  return value < low ? low : (value > high ? high : value);
}

constexpr int64_t magnitude(int64_t value) { return value < 0 ? -value : value; }

/// A left shift that is defined for negative values too. A constant `bits` makes it wiring, not a multiplier.
constexpr int64_t shift_up(int64_t value, uint32_t bits) { return value * (int64_t{1} << bits); }

}  // namespace fabric
}  // namespace manysuns
