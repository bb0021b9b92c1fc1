#include "quality/recipes/tally.h"

namespace manysuns {

void Tally::add(Outcome outcome, const std::string& bin, std::int64_t count) {
  if (outcome == Outcome::kPass) passed += count;
  if (outcome == Outcome::kFail) failed += count;
  if (outcome == Outcome::kNotMeasured) not_measured += count;
  bins[bin] += count;
}

void Tally::add_reason(std::string_view reason) {
  constexpr std::string_view kNotMeasured = "not measured: ";
  const std::size_t end = reason.starts_with(kNotMeasured) ? reason.find(':', kNotMeasured.size()) : reason.find(' ');
  ++reasons[std::string(reason.substr(0, end))];
}

std::optional<double> Tally::yield() const {
  if (passed + failed == 0) return std::nullopt;
  return static_cast<double>(passed) / static_cast<double>(passed + failed);
}

Json Tally::json() const {
  return {{"cells", cells()},          {"passed", passed}, {"failed", failed},  {"not_measured", not_measured},
          {"yield", or_null(yield())}, {"bins", bins},     {"reasons", reasons}};
}

}  // namespace manysuns
