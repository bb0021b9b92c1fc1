// One line of a text table: its fields, and the numbers in them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace manysuns {

struct Dialect {
  /// A space stands for any run of spaces and tabs.
  char delimiter = ',';
  char decimal_mark = '.';

  [[nodiscard]] std::string describe() const;
};

/// Where the quote at `open` is closed, past any doubled ones; `npos` if it never is.
std::size_t closing_quote(std::string_view text, std::size_t open);

/// The fields of a line, trimmed and without their quotes.
void split_fields(std::string_view line, char delimiter, std::vector<std::string_view>& fields);

enum class FieldKind : std::uint8_t { kNumber, kMissing, kText };

/// Sets `value`, to NaN unless the field is a number. Empty fields, "NaN", "#N/A" and the overflow codes of source
/// meters count as missing.
FieldKind read_field(std::string_view field, char decimal_mark, double& value);

/// As much of the start of the text as could be a number.
std::string_view leading_numerals(std::string_view text);

/// For a number outside a table's dialect: its last point or comma is the decimal mark.
std::optional<double> number_with_either_mark(std::string_view field);

bool is_comment(std::string_view line);

/// The dialect under which the start of the text holds the most numbers and the fewest scraps of text.
Dialect detect_dialect(const std::vector<std::string_view>& lines);

}  // namespace manysuns
