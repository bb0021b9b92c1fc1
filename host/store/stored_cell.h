#pragma once

#include <cstdint>
#include <string>

#include "quality/recipes/tally.h"
#include "support/error.h"

namespace manysuns {

struct StoredCell {
  std::int64_t seq = 0;
  std::int64_t time_us = 0;
  std::string request_id;
  std::string lot;
  Outcome outcome = Outcome::kNotMeasured;
  std::string bin;
  /// Two JSON objects, each on one line. The verdict is kept as it was sent, so that a replay gives the same bytes.
  std::string verdict;
  std::string details;

  /// The keys of both.
  [[nodiscard]] std::string result() const {
    if (verdict.size() < 2 || details.size() < 2) fail("the stored result of cell {} is damaged", seq);
    return joined_objects(verdict, details);
  }

  [[nodiscard]] Verdict read_verdict() const;

  bool operator==(const StoredCell&) const = default;
};

}  // namespace manysuns
