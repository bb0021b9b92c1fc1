#include "files/tables/fields.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "support/text.h"

namespace manysuns::tables {
namespace {

bool parse_whole(std::string_view text, double& value) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc::result_out_of_range) value = std::numeric_limits<double>::infinity();
  return error != std::errc::invalid_argument && end == text.data() + text.size();
}

/// The usual number with a decimal comma, quickly.
bool parse_with_comma(std::string_view field, double& value) {
  std::array<char, 32> plain{};
  if (field.empty() || field.size() > plain.size() || field.back() == ',') return false;
  for (std::size_t i = 0; i < field.size(); ++i) plain[i] = field[i] == ',' ? '.' : (field[i] == '.' ? '?' : field[i]);
  return parse_whole({plain.data(), field.size()}, value);
}

/// Numbers as spreadsheets and other locales write them: +1,5  −2  '3  1.234,5, and Fortran's 1.5D-3.
bool parse_spelled(std::string_view field, char decimal_mark, bool thousands, double& value) {
  constexpr std::string_view kMinusSign = "\xE2\x88\x92";
  constexpr std::string_view kDash = "\xE2\x80\x93";
  std::array<char, 64> plain{};
  if (field.size() >= plain.size()) return false;
  if (field.size() > 3 && field.starts_with("=\"") && field.ends_with('"')) field = field.substr(2, field.size() - 3);
  if (field.starts_with('\'')) field.remove_prefix(1);
  if (field.starts_with('+')) field.remove_prefix(1);
  const std::size_t mark = thousands ? std::min(field.find(decimal_mark), field.size()) : field.find(decimal_mark);
  std::size_t length = 0;
  for (std::size_t i = 0; i < field.size(); ++i) {
    const char c = field[i];
    const bool digit_follows = i + 1 < field.size() && is_digit(field[i + 1]);
    if (field.substr(i).starts_with(kMinusSign) || field.substr(i).starts_with(kDash)) {
      plain.at(length++) = '-';
      i += kMinusSign.size() - 1;
    } else if (c == decimal_mark) {
      if (c == ',' && !digit_follows) return false;
      plain.at(length++) = '.';
    } else if (c == '.' || c == ',' || c == '\'' || c == ' ') {
      // A mark of thousands is certain only where a decimal mark follows at the right distance.
      if (mark == std::string_view::npos || i == 0 || i > mark || (mark - i) % 4 != 0) return false;
    } else {
      const bool exponent = (c == 'D' || c == 'd') && i > 0 && field.find_first_of("+-", i) == i + 1;
      plain.at(length++) = exponent ? 'e' : c;
    }
  }
  return parse_whole({plain.data(), length}, value);
}

/// East Asian keyboards type digits and signs of full width, U+FF01 to U+FF5E, which stand for ASCII in its order.
std::string narrowed(std::string_view field) {
  constexpr std::string_view kWideSpace = "\xE3\x80\x80";
  constexpr unsigned kFirstWide = 0xFF01;
  constexpr unsigned kLastWide = 0xFF5E;
  std::string narrow;
  while (!field.empty()) {
    const auto bits = [&](std::size_t i) { return static_cast<unsigned char>(field[i]) & 0x3FU; };
    const unsigned code = field.size() >= 3 && field.front() == '\xEF' ? 0xF000U | (bits(1) << 6U) | bits(2) : 0;
    const bool wide = code >= kFirstWide && code <= kLastWide;
    const bool space = field.starts_with(kWideSpace);
    narrow += wide ? static_cast<char>(code - kFirstWide + '!') : (space ? ' ' : field.front());
    field.remove_prefix(wide || space ? 3 : 1);
  }
  return narrow;
}

/// Such as #N/A or #DIV/0!, in any language.
bool is_spreadsheet_error(std::string_view field) {
  const std::string_view word = field.substr(0, field.find_first_of(",;\t| \""));
  const bool capitals = word.size() > 2 && word[0] == '#' && word[1] >= 'A' && word[1] <= 'Z';
  return capitals && (word == "#N/A" || word == "#NV" || word.back() == '!' || word == "#NAME?");
}

bool means_missing(std::string_view field) {
  constexpr std::array<std::string_view, 11> kWords{"-",    "--",   "---", "na",  "n/a",         "n.a.",
                                                    "null", "none", "?",   "ovf", "\xE2\x80\x94"};
  const bool spreadsheet_error = field.size() > 2 && field[0] == '#' && field[1] >= 'A' && field[1] <= 'Z';
  return spreadsheet_error || (field.size() <= 4 && std::ranges::find(kWords, to_lower(field)) != kWords.end());
}

/// Where the field that starts the line ends.
std::size_t field_end(std::string_view line, char delimiter) {
  std::size_t from = 0;
  const std::size_t start = line.find_first_not_of(' ');
  if (start != std::string_view::npos && line[start] == '"') {
    const std::size_t quote = closing_quote(line, start);
    if (quote != std::string_view::npos) from = quote;
  }
  return delimiter == ' ' ? line.find_first_of(" \t", from) : line.find(delimiter, from);
}

void split_unquoted(std::string_view line, char delimiter, std::vector<std::string_view>& fields) {
  for (std::size_t begin = 0, end = 0; end <= line.size(); ++end) {
    if (end < line.size() && line[end] != delimiter) continue;
    const std::string_view field(line.data() + begin, end - begin);
    const bool bare = !field.empty() && field.front() > ' ' && field.back() > ' ';
    fields.push_back(bare ? field : trim(field));
    begin = end + 1;
  }
}

}  // namespace

std::string Dialect::describe() const {
  std::string text = "spaces";
  if (delimiter == ',') text = "commas";
  if (delimiter == ';') text = "semicolons";
  if (delimiter == '\t') text = "tabs";
  if (delimiter == '|') text = "bars";
  return text + (decimal_mark == ',' ? ", decimal comma" : ", decimal point");
}

std::size_t closing_quote(std::string_view text, std::size_t open) {
  std::size_t quote = text.find('"', open + 1);
  while (quote != std::string_view::npos && text.substr(quote).starts_with("\"\"")) quote = text.find('"', quote + 2);
  return quote;
}

void split_fields(std::string_view line, char delimiter, std::vector<std::string_view>& fields) {
  fields.clear();
  if (delimiter != ' ' && line.find('"') == std::string_view::npos) return split_unquoted(line, delimiter, fields);
  while (true) {
    if (delimiter == ' ') line = trim(line);
    const std::size_t end = field_end(line, delimiter);
    std::string_view field = trim(line.substr(0, end));
    if (field.size() >= 2 && field.front() == '"' && field.back() == '"')
      field = trim(field.substr(1, field.size() - 2));
    fields.push_back(field);
    if (end == std::string_view::npos) return;
    line.remove_prefix(end + 1);
  }
}

FieldKind read_field(std::string_view field, char decimal_mark, double& value, bool thousands) {
  constexpr double kOverflowCode = 1e30;  // Source meters write 9.9e37 and 9.91e37.
  const bool word = field.empty() || field.front() >= 'A';
  const bool parsed = (decimal_mark == '.' ? parse_whole(field, value) : parse_with_comma(field, value)) ||
                      ((!word || field.starts_with('\xE2')) && parse_spelled(field, decimal_mark, thousands, value)) ||
                      (field.find_first_of("\xEF\xE3") != std::string_view::npos &&
                       parse_spelled(trim(narrowed(field)), decimal_mark, thousands, value));
  if (parsed && std::abs(value) < kOverflowCode) return FieldKind::kNumber;
  value = std::numeric_limits<double>::quiet_NaN();
  if (field.size() == 4 || field.size() == 5) {
    const std::string lower = to_lower(field);
    if (lower == "true" || lower == "false") {
      value = lower == "true" ? 1 : 0;
      return FieldKind::kNumber;
    }
  }
  return parsed || field.empty() || means_missing(field) ? FieldKind::kMissing : FieldKind::kText;
}

bool may_be_thousands(std::string_view field) {
  if (field.starts_with('-') || field.starts_with('+')) field.remove_prefix(1);
  const std::size_t mark = field.find_first_not_of("0123456789");
  return mark >= 1 && mark <= 3 && field.front() != '0' && field.size() == mark + 4 &&
         (field[mark] == '.' || field[mark] == ',') && std::ranges::all_of(field.substr(mark + 1), is_digit);
}

std::string_view leading_numerals(std::string_view text) {
  return text.substr(0, text.find_first_not_of("0123456789+-.,eE"));
}

std::optional<double> number_with_either_mark(std::string_view field) {
  const std::size_t last_mark = field.find_last_of(".,");
  double value = 0;
  const FieldKind kind = read_field(field, last_mark != std::string_view::npos ? field[last_mark] : '.', value);
  return kind == FieldKind::kNumber ? std::optional(value) : std::nullopt;
}

bool is_comment(std::string_view line) {
  line = trim(line);
  if (line.starts_with('"')) line.remove_prefix(1);
  return (line.starts_with('#') && !is_spreadsheet_error(line)) || line.starts_with('%') || line.starts_with("//");
}

std::string_view comment_text(std::string_view line) {
  line = trim(line);
  // A spreadsheet puts quotes around a comment that holds its delimiter.
  const std::size_t close = line.starts_with('"') ? closing_quote(line, 0) : std::string_view::npos;
  if (close != std::string_view::npos && line.find_first_not_of(",;\t ", close + 1) == std::string_view::npos)
    line = line.substr(0, close);
  return line.substr(std::min(line.find_first_not_of("#%/ \""), line.size()));
}

}  // namespace manysuns::tables
