#include "quality/recipes/tally.h"

namespace manysuns {

void Tally::add(Outcome outcome, const std::string& bin, std::int64_t count) {
  if (outcome == Outcome::kPass) passed += count;
  if (outcome == Outcome::kFail) failed += count;
  if (outcome == Outcome::kNotMeasured) not_measured += count;
  bins[bin] += count;
}

void Tally::add_blame(const Judgement& judgement) {
  if (judgement.cause) ++causes[std::string(name_of(*judgement.cause))];
  for (const Reason& reason : judgement.reasons) {
    if (reason.kind == Reason::Kind::kNotMeasured) {
      ++reasons[fmt::format("not measured: {}", reason.fault.name())];
    } else if (reason.rejects() || !judgement.cause) {
      ++reasons[reason.value];
    }
  }
}

void Tally::add(const Verdict& verdict) {
  if (verdict.check) return;
  add(outcome_of(verdict.measured, verdict.judgement.pass), verdict.judgement.bin);
  add_blame(verdict.judgement);
}

void Tally::add(const Tally& other) {
  passed += other.passed;
  failed += other.failed;
  not_measured += other.not_measured;
  for (const auto counts : {&Tally::bins, &Tally::reasons, &Tally::causes}) {
    for (const auto& [name, count] : other.*counts) (this->*counts)[name] += count;
  }
}

std::optional<double> Tally::yield() const {
  if (passed + failed == 0) return std::nullopt;
  return static_cast<double>(passed) / static_cast<double>(passed + failed);
}

Json Tally::json() const {
  return {{"cells", cells()},          {"passed", passed}, {"failed", failed},   {"not_measured", not_measured},
          {"yield", or_null(yield())}, {"bins", bins},     {"reasons", reasons}, {"causes", causes}};
}

}  // namespace manysuns
