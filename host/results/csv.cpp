#include "results/csv.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <span>

#include "support/text.h"

namespace manysuns {
namespace {

bool is_word_of_a_date(std::string_view word) {
  constexpr std::array<std::string_view, 18> kMonths{
      "january", "february", "march",    "april", "may", "june", "july", "august", "september",
      "october", "november", "december", "mai",   "mrz", "okt",  "dez",  "ene",    "dic"};
  return word == "am" || word == "pm" || (word.size() >= 3 && std::ranges::any_of(kMonths, [&](std::string_view month) {
                                            return month.starts_with(word);
                                          }));
}

/// Whether a spreadsheet would take it for a number, an amount of money, a date, a time or a truth value.
bool looks_like_no_text(std::string_view text) {
  constexpr std::string_view kLetters = "abcdefghijklmnopqrstuvwxyz";
  std::string rest = to_lower(text);
  if (rest == "true" || rest == "false") return true;
  for (const std::string_view currency : {"€", "£", "¥"}) {
    if (const std::size_t at = rest.find(currency); at != std::string::npos) rest.erase(at, currency.size());
  }
  for (std::size_t at = 0; (at = rest.find_first_of(kLetters, at)) != std::string::npos;) {
    const std::string word = rest.substr(at, rest.find_first_not_of(kLetters, at) - at);
    const bool exponent = at > 0 && word.find_first_not_of('e') == std::string::npos;
    if (!exponent && !is_word_of_a_date(word)) return false;
    std::ranges::fill(std::span(rest).subspan(at, word.size()), ' ');
  }
  return rest.find_first_not_of("0123456789.,:/+-%()$ ") == std::string::npos &&
         rest.find_first_of("0123456789") != std::string::npos;
}

std::string text_field(std::string_view text) {
  if (text.empty()) return "";
  const std::size_t start = std::min(text.find_first_not_of(" \t\r\n"), text.size() - 1);
  const bool formula = std::string_view("=+-@'").find(text[start]) != std::string_view::npos || start > 0;
  std::string field = formula || looks_like_no_text(text) ? "'" : "";
  for (const char c : text) field += c == '"' ? "\"\"" : std::string(1, c);
  // Semicolons too, since spreadsheets in many locales split there.
  return text.find_first_of("\",;\t\r\n") != std::string_view::npos ? '"' + field + '"' : field;
}

std::string field_of(const Json* value) {
  if (value == nullptr || value->is_null()) return "";
  if (value->is_string()) return text_field(value->get<std::string>());
  if (!value->is_array()) return to_text(*value);
  return text_field(fmt::format("{}", fmt::join(value->get<std::vector<std::string>>(), " | ")));
}

}  // namespace

std::string csv_row(const Json& json, const std::vector<std::string>& paths) {
  std::string row;
  for (const std::string& path : paths) row += field_of(find_path(json, path)) + ',';
  row.back() = '\n';
  return row;
}

std::string csv_header(const std::vector<std::string>& paths) { return fmt::format("{}\n", fmt::join(paths, ",")); }

std::string flash_table(const Measurement& measurement) {
  std::string text;
  const auto out = std::back_inserter(text);
  if (measurement.area_cm2) fmt::format_to(out, "# area_cm2: {}\n", *measurement.area_cm2);
  if (measurement.temperature_c) fmt::format_to(out, "# temperature_c: {}\n", *measurement.temperature_c);
  if (measurement.thickness_um) fmt::format_to(out, "# thickness_um: {}\n", *measurement.thickness_um);
  text += kFlashTableHeader;
  const Flash& flash = measurement.flash;
  const std::vector<double>& monitor_suns = flash.monitor_suns.empty() ? flash.suns : flash.monitor_suns;
  for (std::size_t i = 0; i < flash.time_s.size(); ++i) {
    fmt::format_to(out, "{},{},{},{},{}\n", flash.time_s[i], flash.suns[i], monitor_suns[i], flash.voltage_v[i],
                   flash.current_a[i]);
  }
  return text;
}

}  // namespace manysuns
