#pragma once

#include <cmath>
#include <span>
#include <string_view>

namespace manysuns::spc {

inline constexpr int kRuleCount = 8;

/// Whether Nelson's rule, from 1 to 8, fires on the last of these points. Each is in sigmas from the centre.
bool rule_fires(int rule, std::span<const double> scores);

std::string_view describe_rule(int rule);

/// An exponentially weighted moving average of such scores.
struct Ewma {
  double weight = 0.2;
  double value = 0;

  void add(double score) { value += weight * (score - value); }
  /// After so many points.
  [[nodiscard]] double sigma(double count = HUGE_VAL) const {
    return std::sqrt(weight / (2 - weight) * (1 - std::pow(1 - weight, 2 * count)));
  }
};

}  // namespace manysuns::spc
