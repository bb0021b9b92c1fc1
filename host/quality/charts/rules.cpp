#include "quality/charts/rules.h"

#include <algorithm>
#include <array>

namespace manysuns::spc {
namespace {

using Scores = std::span<const double>;

/// At least `least` of the last `window` lie beyond `limit` on the side of the last, which is one of them.
bool beyond(Scores scores, std::size_t least, std::size_t window, double limit) {
  const double side = scores.back() > 0 ? 1 : -1;
  const auto is_beyond = [&](double score) { return side * score > limit; };
  return is_beyond(scores.back()) && static_cast<std::size_t>(std::ranges::count_if(
                                         scores.last(std::min(window, scores.size())), is_beyond)) >= least;
}

/// Each of the last `count` points goes on in the same direction for a `turn` of 1, or reverses for −1.
bool steps(Scores scores, std::size_t count, double turn) {
  if (scores.size() < count) return false;
  const Scores last = scores.last(count);
  for (std::size_t i = 2; i < count; ++i) {
    if (!(turn * (last[i] - last[i - 1]) * (last[i - 1] - last[i - 2]) > 0)) return false;
  }
  return true;
}

}  // namespace

bool rule_fires(int rule, Scores scores) {
  const auto last_are = [&](std::size_t count, auto holds) {
    return scores.size() >= count && std::ranges::all_of(scores.last(count), holds);
  };
  switch (rule) {
    case 1:
      return beyond(scores, 1, 1, 3);
    case 2:
      return beyond(scores, 9, 9, 0);
    case 3:
      return steps(scores, 6, 1);
    case 4:
      return steps(scores, 14, -1);
    case 5:
      return beyond(scores, 2, 3, 2);
    case 6:
      return beyond(scores, 4, 5, 1);
    case 7:
      return last_are(15, [](double score) { return std::abs(score) < 1; });
    default:
      return last_are(8, [](double score) { return std::abs(score) > 1; }) && !beyond(scores, 8, 8, 0);
  }
}

std::string_view describe_rule(int rule) {
  constexpr std::array<std::string_view, kRuleCount> kTexts{
      "a point past the limits",   "nine on one side",
      "six rising or falling",     "fourteen alternating",
      "two of three past 2 sigma", "four of five past 1 sigma",
      "fifteen within 1 sigma",    "eight outside 1 sigma, on both sides"};
  return kTexts.at(rule - 1);
}

}  // namespace manysuns::spc
