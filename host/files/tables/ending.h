// A writer that dies leaves a file which ends within a number, and what is left of that number is still a number.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace manysuns::tables {

struct CutNumber {
  std::size_t line = 0;
  std::size_t column = 0;
  std::string_view text;
  /// The rows above have a fixed form, which this number lacks. Otherwise the sign is only that it is short, and
  /// leaves their trend, which means something only in a column that changes smoothly.
  bool sure = false;
};

/// Nothing where the text ends in a line break, or its last number looks whole. Many whole files lack that line break.
std::optional<CutNumber> find_cut_number(std::string_view text, char delimiter);

}  // namespace manysuns::tables
