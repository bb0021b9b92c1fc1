#include "formats/fields.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "support/text.h"

namespace manysuns {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool parse_whole(std::string_view text, double& value) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc::result_out_of_range) value = std::numeric_limits<double>::infinity();
  return error != std::errc::invalid_argument && end == text.data() + text.size();
}

/// Numbers as spreadsheets and other locales write them: +1,5  −2  '3  1.234,5  (4).
bool parse_spelled(std::string_view field, char decimal_mark, double& value) {
  constexpr std::string_view kMinusSign = "\xE2\x88\x92";
  constexpr std::string_view kDash = "\xE2\x80\x93";
  std::array<char, 64> plain{};
  if (field.size() >= plain.size()) return false;
  if (field.size() > 3 && field.starts_with("=\"") && field.ends_with('"')) field = field.substr(2, field.size() - 3);
  if (field.starts_with('\'')) field.remove_prefix(1);
  if (field.starts_with('+')) field.remove_prefix(1);
  const std::size_t mark = field.find(decimal_mark);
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
      plain.at(length++) = c;
    }
  }
  return parse_whole({plain.data(), length}, value);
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

FieldKind read_field(std::string_view field, char decimal_mark, double& value) {
  constexpr double kOverflowCode = 1e30;  // Source meters write 9.9e37 and 9.91e37.
  const bool parsed = (decimal_mark == '.' && parse_whole(field, value)) || parse_spelled(field, decimal_mark, value);
  if (parsed && std::abs(value) < kOverflowCode) return FieldKind::kNumber;
  value = std::numeric_limits<double>::quiet_NaN();
  if (field.size() == 4 || field.size() == 5) {
    const std::string word = to_lower(field);
    if (word == "true" || word == "false") {
      value = word == "true" ? 1 : 0;
      return FieldKind::kNumber;
    }
  }
  return parsed || field.empty() || means_missing(field) ? FieldKind::kMissing : FieldKind::kText;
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
  return (line.starts_with('#') && !line.starts_with("#N/A")) || line.starts_with('%') || line.starts_with("//");
}

Dialect detect_dialect(const std::vector<std::string_view>& lines) {
  constexpr std::array<Dialect, 10> kCandidates{{{',', '.'},
                                                 {'\t', '.'},
                                                 {';', '.'},
                                                 {'\t', ','},
                                                 {';', ','},
                                                 {' ', '.'},
                                                 {' ', ','},
                                                 {',', ','},
                                                 {'|', '.'},
                                                 {'|', ','}}};
  std::vector<std::string_view> fields;
  const auto score = [&](const Dialect& dialect) {
    long total = 0;
    for (const std::string_view line : lines) {
      split_fields(line, dialect.delimiter, fields);
      long numbers = 0;
      long scraps = 0;
      for (const std::string_view field : fields) {
        double value = 0;
        const FieldKind kind = read_field(field, dialect.decimal_mark, value);
        numbers += kind == FieldKind::kNumber ? 1 : 0;
        // A number cut in the wrong place leaves a scrap such as "5;1". A word or a date is no scrap.
        const bool numerals_only = field.find_first_not_of("0123456789+-.,;|eE \t") == std::string_view::npos;
        scraps += kind == FieldKind::kText && numerals_only && field.find_first_of(",;|\t ") != std::string_view::npos
                      ? 1
                      : 0;
      }
      total += std::max(numbers - 2 * scraps, 0L);
    }
    return total;
  };
  // One column with decimal commas looks like two of whole numbers, unless a header says that there are two.
  const auto is_lone_decimal = [](std::string_view line) {
    double value = 0;
    return line.find(',') == std::string_view::npos
               ? line.find_first_of(".;\t|") == std::string_view::npos
               : line.find('.') == std::string_view::npos && read_field(trim(line), ',', value) == FieldKind::kNumber;
  };
  if (std::ranges::all_of(lines, is_lone_decimal) &&
      std::ranges::any_of(lines, [](auto line) { return line.find(',') != std::string_view::npos; })) {
    return {';', ','};
  }
  Dialect best = kCandidates.front();
  long best_score = 0;
  for (const Dialect& dialect : kCandidates) {
    if (const long own = score(dialect); own > best_score) {
      best = dialect;
      best_score = own;
    }
  }
  return best;
}

}  // namespace manysuns
