// Why a cell did not pass. results/wording.h puts these into words.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "results/not_measured.h"

namespace manysuns {

struct Reason {
  enum class Kind : std::uint8_t {
    kTooLow,
    kTooHigh,
    /// It breaks no limit, but no bin takes it.
    kNoBin,
    kMissing,
    kInDoubt,
    kNotMeasured
  };

  Kind kind = Kind::kNotMeasured;
  /// The key of the value, such as "stc.pmp_w" or "inputs.class".
  std::string value;
  std::optional<double> measured;
  /// The limit, or the nearest edge of the bins.
  std::optional<double> bound;
  /// Only where the value is within its limit, but by less than this.
  std::optional<double> guard_band;
  /// For `kInDoubt`: the code of the diagnostic.
  std::string doubt;
  /// For `kNotMeasured`.
  NotMeasured fault;

  /// The other kinds say nothing against the cell.
  [[nodiscard]] bool rejects() const { return kind <= Kind::kNoBin; }
  bool operator==(const Reason&) const = default;
};

/// What is wrong with a rejected cell. A PLC gets these numbers, so they never change.
enum class Cause : std::uint8_t {
  kContacts = 1,
  kFingers,
  kUneven,
  kShunt,
  kBreakdown,
  kCurrent,
  kRecombination,
  kInput,
  kOther
};

inline constexpr std::array<std::string_view, 9> kCauseNames{
    "contacts", "fingers", "uneven", "shunt", "breakdown", "current", "recombination", "input", "other"};

inline std::string_view name_of(Cause cause) { return kCauseNames.at(static_cast<std::size_t>(cause) - 1); }

inline std::optional<Cause> cause_named(std::string_view name) {
  const auto* const found = std::ranges::find(kCauseNames, name);
  if (found == kCauseNames.end()) return std::nullopt;
  return static_cast<Cause>(found - kCauseNames.begin() + 1);
}

}  // namespace manysuns
