#include "quality/recipes/wording.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "results/inputs.h"
#include "results/values.h"

namespace manysuns {
namespace {

constexpr std::string_view kNotMeasuredStart = "not measured: ";

std::string with_spaces(std::string_view name) {
  std::string words(name);
  std::ranges::replace(words, '_', ' ');
  return words;
}

std::string capitalised(std::string words) {
  if (!words.empty() && words[0] >= 'a' && words[0] <= 'z') words[0] = static_cast<char>(words[0] - 'a' + 'A');
  return words;
}

}  // namespace

std::string label_of(std::string_view key) {
  if (const auto id = find_value(key)) return value_table()[*id].label;
  if (key.starts_with(kInputPrefix)) key.remove_prefix(kInputPrefix.size());
  return capitalised(with_spaces(key));
}

std::string amount_of(std::string_view key, double value, int digits) {
  const auto id = find_value(key);
  if (!id) return fmt::format("{:.15g}", value);
  const Unit& unit = value_table()[*id].unit;
  return fmt::format("{:.{}g}{}{}", value * unit.scale, digits, unit.symbol.empty() ? "" : " ", unit.symbol);
}

std::string reason_in_words(std::string_view reason) {
  if (reason.starts_with(kNotMeasuredStart)) {
    const std::size_t colon = reason.find(": ", kNotMeasuredStart.size());
    return "Not measured: " +
           std::string(reason.substr(colon != std::string_view::npos ? colon + 2 : kNotMeasuredStart.size()));
  }
  const std::string_view key = reason.substr(0, reason.find(' '));
  std::string words = label_of(key);
  // All numbers in a reason are in the unit of its value.
  const char* end = reason.data() + reason.size();
  for (const char* at = reason.data() + key.size(); at != end;) {
    double number = 0;
    const bool starts_number = at != reason.data() && at[-1] == ' ' && (*at == '-' || (*at >= '0' && *at <= '9'));
    const char* next = starts_number ? std::from_chars(at, end, number).ptr : at;
    words += next != at ? amount_of(key, number, 15) : std::string(1, *at);
    at = std::max(next, at + 1);
  }
  return words;
}

}  // namespace manysuns
