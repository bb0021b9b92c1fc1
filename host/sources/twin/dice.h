#pragma once

#include <boost/random/normal_distribution.hpp>
#include <boost/random/uniform_real_distribution.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <random>
#include <span>
#include <string_view>

namespace manysuns::twin {

/// Boost's distributions, unlike the standard's, give the same numbers with every compiler.
class Dice {
 public:
  Dice(std::uint64_t seed, std::uint64_t index, std::uint32_t purpose) {
    std::seed_seq sequence{seed, seed >> 32U, index, index >> 32U, std::uint64_t{purpose}};
    engine_.seed(sequence);
  }
  double between(double low, double high) { return boost::random::uniform_real_distribution(low, high)(engine_); }
  /// Cut at 3 sigma, as a running process is.
  double normal() { return std::clamp(boost::random::normal_distribution<double>()(engine_), -3.0, 3.0); }
  double factor(double sigma) { return std::exp(sigma * normal()); }
  std::uint64_t bits() { return engine_(); }

  /// One of `kinds` with probability `rate`, else nothing.
  std::string_view pick(std::span<const std::string_view> kinds, double rate, std::string_view only) {
    const bool strikes = between(0, 1) < rate;
    const std::string_view any = kinds[bits() % kinds.size()];
    const auto named = std::ranges::find(kinds, only);
    if (!strikes) return {};
    return named != kinds.end() ? *named : any;
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace manysuns::twin
