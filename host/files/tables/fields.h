// One line of a text table: its fields, and the numbers in them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace manysuns::tables {

struct Dialect {
  /// A space stands for any run of spaces and tabs.
  char delimiter = ',';
  char decimal_mark = '.';
  /// Several delimiters in a row count as one, as where tabs line the columns up.
  bool runs = false;
  /// The user has stated the decimal mark, so the other one can only mark thousands.
  bool thousands = false;
  /// The fields are a spreadsheet's cells. None can have slipped, and a row may end early.
  bool cells = false;

  [[nodiscard]] std::string describe() const;
};

/// Where the quote at `open` is closed, past any doubled ones; `npos` if it never is.
std::size_t closing_quote(std::string_view text, std::size_t open);

/// The fields of a line, trimmed and without their quotes.
void split_fields(std::string_view line, char delimiter, std::vector<std::string_view>& fields);

enum class FieldKind : std::uint8_t { kNumber, kMissing, kText };

/// Sets `value`, to NaN unless the field is a number. Empty fields, "NaN", "#N/A" and the overflow codes of source
/// meters count as missing.
FieldKind read_field(std::string_view field, char decimal_mark, double& value, bool thousands = false);

/// Such as 1,639: the mark may as well be one of thousands.
bool may_be_thousands(std::string_view field);

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// As much of the start of the text as could be a number.
std::string_view leading_numerals(std::string_view text);

/// For a number outside a table's dialect: its last point or comma is the decimal mark.
std::optional<double> number_with_either_mark(std::string_view field);

bool is_comment(std::string_view line);

/// Without the marks that make it one.
std::string_view comment_text(std::string_view line);

}  // namespace manysuns::tables
