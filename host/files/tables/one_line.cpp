#include "files/tables/one_line.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "files/tables/bounds.h"
#include "files/tables/fields.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::tables {
namespace {

constexpr std::size_t kLeastReadings = 8;
constexpr std::size_t kMostValuesOfReading = 8;

bool is_long_list(std::string_view line) {
  return static_cast<std::size_t>(std::ranges::count_if(line, [](char c) { return c == ',' || c == ';'; })) + 1 >=
         2 * kLeastReadings;
}

/// Between values that lie `stride` apart.
double mean_step(std::span<const double> values, std::size_t stride) {
  double sum = 0;
  double count = 0;
  for (std::size_t i = stride; i < values.size(); ++i) {
    if (std::isnan(values[i] - values[i - stride])) continue;
    sum += std::abs(values[i] - values[i - stride]);
    ++count;
  }
  return count > 0 ? sum / count : HUGE_VAL;
}

/// One reading differs little from the next, while two quantities differ much. Nothing, where the readings lack their
/// first two values.
std::optional<std::size_t> values_of_reading(std::span<const double> values) {
  // Where noise outweighs the sweep, a multiple of the true count does as well.
  constexpr double kAsGood = 1.5;
  std::vector<double> steps;
  for (std::size_t stride = 1; stride <= std::min(kMostValuesOfReading, values.size() / kLeastReadings); ++stride)
    steps.push_back(mean_step(values, stride));
  const double least = std::ranges::min(steps);
  const auto best = std::ranges::find_if(steps, [&](double step) { return step <= kAsGood * least; });
  const auto count = static_cast<std::size_t>(best - steps.begin()) + 1;
  const auto is_measured = [&](std::size_t place) {
    return !std::isnan(values[place]) || !std::isnan(values[count + place]);
  };
  return count > 1 && is_measured(0) && is_measured(1) ? std::optional(count) : std::nullopt;
}

/// Titles and settings may stand above the line, but no rows and no second list.
bool holds_only_remarks(std::string_view text) {
  for (std::size_t lines = 0; !text.empty(); ++lines) {
    const std::string_view line = trim(take_line(text));
    const bool row = number_with_either_mark(line.substr(0, line.find_first_of(",;\t ", 1))).has_value();
    if (lines == kMostPreambleLines || row || is_long_list(line)) return false;
  }
  return true;
}

}  // namespace

std::size_t break_into_readings(std::string& text, const std::string& file) {
  const std::string_view filled = std::string_view(text).substr(0, text.find_last_not_of(" \t\n") + 1);
  const std::string_view above = filled.substr(0, filled.rfind('\n') + 1);
  const std::string_view line = filled.substr(above.size());
  if (line.size() > kMostBufferBytes || !is_long_list(line) || !holds_only_remarks(above)) return 0;
  const char delimiter = line.find(';') != std::string_view::npos ? ';' : ',';
  const char decimal_mark = delimiter == ';' && line.find(',') != std::string_view::npos ? ',' : '.';
  std::vector<std::string_view> fields;
  split_fields(line, delimiter, fields);
  std::vector<double> values;
  for (const std::string_view field : fields) {
    if (read_field(field, decimal_mark, values.emplace_back()) == FieldKind::kText) return 0;
  }
  if (const auto stride = values.size() >= 2 * kLeastReadings ? values_of_reading(values) : std::nullopt) {
    std::size_t count = 0;
    for (char& c : std::span(text).subspan(above.size(), line.size())) {
      if (c == delimiter && ++count % *stride == 0) c = '\n';
    }
    return *stride;
  }
  fail_at(file, static_cast<std::size_t>(std::ranges::count(above, '\n')) + 1,
          "all numbers stand on one line, and are no readings that each begin with a voltage and a current; write a "
          "row for each reading");
}

}  // namespace manysuns::tables
