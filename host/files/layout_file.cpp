#include "files/layout_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "analysis/physics.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr int kNewestLayoutFormat = 1;

template <class Value>
void fill_if_open(Value& option, Value stated) {
  if (option == Value()) option = std::move(stated);
}

std::optional<int> whole_number_of(const Settings& file, std::string_view key, Range range) {
  const std::optional<double> number = file.optional_number(key, range);
  if (number && *number != std::floor(*number)) file.mistake(key, fmt::format("{} must be a whole number", key));
  return number ? std::optional(static_cast<int>(*number)) : std::nullopt;
}

std::string word_of(const Settings& file, std::string_view key, std::span<const std::string_view> words) {
  if (!file.has(key)) return {};
  const std::string given = file.text(key);
  const auto word = std::ranges::find(words, to_lower(given), to_lower);
  if (word != words.end()) return std::string(*word);
  file.mistake(key, fmt::format("{} is {}, but must be one of: {}", key, in_quotes(given), fmt::join(words, ", ")));
  return {};
}

/// `marks` has a character for each word.
std::optional<char> mark_of(const Settings& file, std::string_view key, const std::vector<std::string_view>& words,
                            std::string_view marks) {
  const auto index = file.has(key) ? file.choice(key, words) : std::nullopt;
  return index ? std::optional(marks[*index]) : std::nullopt;
}

/// That of the top table, and then that of each further curve.
std::vector<std::string> columns_of(const std::vector<Settings>& curves, std::string_view key) {
  std::vector<std::string> columns;
  for (const Settings& curve : curves) {
    if (curve.has(key)) columns.push_back(curve.text(key));
  }
  return columns;
}

}  // namespace

void add_layout(const SettingsText& text, ReadOptions& options) {
  const Settings file(text, kNewestLayoutFormat);
  fill_if_open(options.format, word_of(file, "file_format", kFormatNames));
  fill_if_open(options.area_cm2, file.optional_number("area_cm2", {kSmallestAreaCm2, kLargestAreaCm2}));
  fill_if_open(options.temperature_c,
               file.optional_number("temperature_c", {kLowestTemperatureC, kHighestTemperatureC}));
  fill_if_open(options.cells_in_series, whole_number_of(file, "cells_in_series", {1, kMostCellsInSeries}));
  fill_if_open(options.junctions, whole_number_of(file, "junctions", {1, kMostJunctions}));
  fill_if_open(options.thickness_um, file.optional_number("thickness_um", {kThinnestWaferUm, kThickestWaferUm}));
  fill_if_open(options.suns, file.optional_number("suns", {0, kMostSuns}));
  fill_if_open(options.current_unit, word_of(file, "current_unit", kCurrentUnits));
  fill_if_open(options.voltage_unit, word_of(file, "voltage_unit", kVoltageUnits));
  fill_if_open(options.light_unit, word_of(file, "light_unit", kLightUnits));
  std::vector<Settings> curves = file.tables("curve");
  curves.insert(curves.begin(), file);
  fill_if_open(options.voltage_columns, columns_of(curves, "voltage_column"));
  fill_if_open(options.current_columns, columns_of(curves, "current_column"));
  fill_if_open(options.light_column, file.text("light_column", ""));
  tables::LayoutOptions& layout = options.layout;
  fill_if_open(layout.sheet, file.text("sheet", ""));
  fill_if_open<std::size_t>(layout.skip_rows, whole_number_of(file, "skip_rows", {0, 1e9}).value_or(0));
  fill_if_open(layout.decimal_mark, mark_of(file, "decimal_mark", {"point", "comma"}, ".,"));
  fill_if_open(layout.delimiter, mark_of(file, "delimiter", {"comma", "semicolon", "tab", "bar", "space"}, ",;\t| "));
  file.finish();
}

}  // namespace manysuns
