#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "results/verdict.h"
#include "support/json.h"

namespace manysuns {

/// A check of the standard cell is none of the others, however it went.
enum class Outcome : std::uint8_t { kPass = 0, kFail = 1, kNotMeasured = 2, kCheck = 3 };

constexpr Outcome outcome_of(bool measured, bool pass) {
  if (!measured) return Outcome::kNotMeasured;
  return pass ? Outcome::kPass : Outcome::kFail;
}

/// Counts of verdicts. Cells that were not measured stand apart, and are no part of the yield.
struct Tally {
  std::int64_t passed = 0;
  std::int64_t failed = 0;
  std::int64_t not_measured = 0;
  std::map<std::string, std::int64_t> bins;
  /// By the value that was at fault, or the cause of not being measured.
  std::map<std::string, std::int64_t> reasons;
  /// Rejects, by the name of their cause.
  std::map<std::string, std::int64_t> causes;

  void add(Outcome outcome, const std::string& bin, std::int64_t count = 1);
  /// Only the reasons and the cause. A value that a reject merely lacks is not at fault.
  void add_blame(const Judgement& judgement);
  /// A check does not count.
  void add(const Verdict& verdict);
  void add(const Tally& other);

  [[nodiscard]] std::int64_t cells() const { return passed + failed + not_measured; }
  [[nodiscard]] std::optional<double> yield() const;
  [[nodiscard]] Json json() const;
};

}  // namespace manysuns
