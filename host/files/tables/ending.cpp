#include "files/tables/ending.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "files/tables/fields.h"

namespace manysuns::tables {
namespace {

/// A number as it was written.
struct Written {
  double value = 0;
  std::size_t significant_digits = 0;
  /// Counts of characters, each with its mark. Zero where there is no such part.
  std::size_t fraction = 0;
  std::size_t exponent = 0;
  /// Only a fixed form keeps a zero at the end of the fraction.
  bool padded = false;
};

std::optional<Written> read_written(std::string_view field) {
  // A cut may leave the decimal mark at the end.
  const bool bare_mark = field.ends_with('.') || field.ends_with(',');
  const std::optional<double> value = number_with_either_mark(field.substr(0, field.size() - (bare_mark ? 1 : 0)));
  if (!value) return std::nullopt;
  const std::string_view mantissa = field.substr(0, field.find_first_of("eEdD"));
  const std::size_t fraction = mantissa.size() - std::min(mantissa.find_last_of(".,"), mantissa.size());
  const std::string_view digits = mantissa.substr(std::min(mantissa.find_first_of("123456789"), mantissa.size()));
  return Written{*value, static_cast<std::size_t>(std::ranges::count_if(digits, is_digit)), fraction,
                 field.size() - mantissa.size(), fraction > 0 && mantissa.ends_with('0')};
}

/// Cuts the last line off `text`.
std::string_view take_last_line(std::string_view& text) {
  const std::size_t end = text.rfind('\n');
  const std::string_view line = text.substr(end + 1);
  text = text.substr(0, end == std::string_view::npos ? 0 : end);
  return line;
}

bool lacks_fixed_form(const Written& last, std::span<const Written> above) {
  const Written& form = above.front();
  const bool fixed =
      std::ranges::any_of(above, &Written::padded) && std::ranges::all_of(above, [&](const Written& own) {
        return own.fraction == form.fraction && own.exponent == form.exponent;
      });
  return fixed && last.fraction + last.exponent < form.fraction + form.exponent;
}

/// `above` begins with the nearest row.
bool looks_cut(const Written& last, std::span<const Written> above) {
  // A free form drops zeros at the end, and three of them come once in a thousand numbers.
  constexpr std::size_t kUnlikelyLoss = 3;
  // How far a short number may lie from the trend, as a share of the step before. A sweep may well end at a round
  // number, above all at zero, but it does not leap there.
  constexpr double kRoomOfVeryShort = 0.25;
  constexpr double kRoomOfShort = 0.75;
  // A number that has lost its exponent, or a digit of that, is wrong by a power of ten.
  constexpr double kLeastFactor = 5;
  const double step = above[0].value - above[1].value;
  const double bend = step - (above[1].value - above[2].value);
  const bool lost_exponent = above[0].exponent > last.exponent;
  if (lost_exponent && std::abs(last.value) > kLeastFactor * (std::abs(above[0].value) + std::abs(step))) return true;
  // Any other cut makes a number smaller.
  const double shortfall = std::copysign(1, last.value) * (above[0].value + step + bend - last.value);
  const auto [fewest, most] = std::ranges::minmax(above, {}, &Written::significant_digits);
  const bool plain_zero = last.value == 0 && last.fraction == 0 && !std::signbit(last.value);
  if (!plain_zero && last.significant_digits + kUnlikelyLoss <= fewest.significant_digits)
    return shortfall > kRoomOfVeryShort * std::abs(step);
  return (plain_zero || last.significant_digits + 1 < most.significant_digits) &&
         shortfall > kRoomOfShort * std::abs(step);
}

}  // namespace

std::optional<CutNumber> find_cut_number(std::string_view text, char delimiter) {
  constexpr std::size_t kRowsForTheForm = 200;
  constexpr std::size_t kRowsForTheTrend = 3;
  if (text.empty() || text.back() <= ' ' || text.back() == '"') return std::nullopt;
  std::vector<std::string_view> fields;
  split_fields(take_last_line(text), delimiter, fields);
  CutNumber cut{static_cast<std::size_t>(std::ranges::count(text, '\n')) + 2, fields.size() - 1, fields.back()};
  const std::optional<Written> last = read_written(cut.text);
  std::vector<Written> above;
  for (std::size_t rows = 0; last && !text.empty() && rows < kRowsForTheForm; ++rows) {
    const std::string_view line = take_last_line(text);
    if (line.empty()) continue;
    split_fields(line, delimiter, fields);
    const std::optional<Written> own = cut.column < fields.size() ? read_written(fields[cut.column]) : std::nullopt;
    if (!own) break;
    above.push_back(*own);
  }
  if (!last || above.size() < kRowsForTheTrend) return std::nullopt;
  cut.sure = lacks_fixed_form(*last, above);
  return cut.sure || looks_cut(*last, std::span(above).first(kRowsForTheTrend)) ? std::optional(cut) : std::nullopt;
}

}  // namespace manysuns::tables
