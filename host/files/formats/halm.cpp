// An export of a h.a.l.m. tester: for each sweep, some lines of names with their values below, and a table.
#include <cmath>

#include "analysis/physics.h"
#include "files/formats/instruments.h"
#include "files/formats/lines.h"
#include "files/tables/ending.h"

namespace manysuns::readers {
namespace {

using Names = std::vector<std::string_view>;

/// Each name follows its unit in brackets.
constexpr std::string_view kFirstColumn = "]Uraw";
/// The monitor's offset in a dark sweep stays below this.
constexpr double kMostSunsInTheDark = 0.005;
constexpr double kMm2PerCm2 = 100;
constexpr double kWPerM2OfOneSun = 1000;

std::optional<std::size_t> find_name(const Names& names, std::string_view ending) {
  const auto found = std::ranges::find_if(names, [&](std::string_view name) { return name.ends_with(ending); });
  return found != names.end() ? std::optional<std::size_t>(found - names.begin()) : std::nullopt;
}

/// A dash stands for no correction.
std::optional<double> suns_in(const Lines& lines, std::size_t column) {
  return lines.field(column) == "-" ? std::nullopt : std::optional(lines.number(column) / kWPerM2OfOneSun);
}

/// Starts at the current line. The sweep's own irradiance says whether it is dark; `corrected_to_suns` what a lit one
/// stands for.
Curve read_sweep(Lines& lines, const Names& names, std::optional<double> corrected_to_suns) {
  const auto voltage = find_name(names, "Ucor");
  const auto current = find_name(names, "Icor");
  const auto light = find_name(names, "Ecor");
  if (!voltage || !current || !light) lines.refuse("the table lacks one of the columns Ucor, Icor and Ecor");
  Curve curve;
  double sum_w_per_m2 = 0;
  for (bool more = true; more && !lines.blank(); more = lines.next()) {
    // Tables are filled up with zeros.
    if (lines.number(*voltage) == 0 && lines.number(*current) == 0) continue;
    curve.voltage_v.push_back(lines.number(*voltage));
    curve.current_a.push_back(lines.number(*current));
    sum_w_per_m2 += lines.number(*light);
  }
  const double seen_suns = sum_w_per_m2 / kWPerM2OfOneSun / static_cast<double>(curve.voltage_v.size());
  curve.suns = seen_suns < kMostSunsInTheDark ? 0 : corrected_to_suns.value_or(seen_suns);
  return curve;
}

}  // namespace

bool is_halm(const tables::SourceText& source) {
  const std::string_view start = start_of(source);
  return start.find(kFirstColumn) != std::string_view::npos && start.find("]Icor") != std::string_view::npos;
}

FileReading read_halm(const tables::SourceText& source) {
  const std::string_view text = source.sheets.front().text;
  const std::size_t mark = text.find(kFirstColumn);
  if (mark == std::string_view::npos) fail("{}: there is no column Uraw, as a h.a.l.m. export has", source.name);
  const std::size_t after = text.find_first_not_of('"', mark + kFirstColumn.size());
  Lines lines(source, after != std::string_view::npos ? text[after] : '\t');

  FileReading reading{.note = {source.name, "h.a.l.m. export", {"Ucor in V", "Icor in A"}}};
  // The tester has already moved the "cor" columns to standard temperature.
  reading.temperature_c = kStandardTemperatureC;
  std::optional<double> corrected_to_suns;
  Names table_names;
  while (lines.next()) {
    const Names names = lines.fields();
    const auto area = find_name(names, "Cell area");
    const auto corrected_to = find_name(names, "corrected to");
    if (find_name(names, kFirstColumn)) table_names = names;
    if ((area || corrected_to) && lines.next()) {
      if (area) reading.area_cm2 = lines.positive(*area) / kMm2PerCm2;
      if (corrected_to) corrected_to_suns = suns_in(lines, *corrected_to);
    }
    // Rows are numbered from 0. A further intensity comes with no header of its own.
    if (names.front() != "0" || table_names.empty() || names.size() + 1 < table_names.size()) continue;
    Curve curve = read_sweep(lines, table_names, corrected_to_suns);
    if (curve.voltage_v.empty()) continue;
    // A sweep in reverse bias tests for breakdown, and is no part of a curve.
    if (std::ranges::max(curve.voltage_v) > 0) reading.add_curve(std::move(curve));
    if (reading.sweeps.size() > kMostCurves) lines.refuse("the file holds too many sweeps");
  }
  if (reading.sweeps.empty()) lines.refuse("the file holds no sweep");
  reading.warn(kinds::kCorrectedByTester);
  if (const auto cut = tables::find_cut_number(text, lines.delimiter()); cut && cut->sure)
    reading.warn(kinds::kEndsWithinNumber, in_quotes(cut->text), cut->line);
  return reading;
}

}  // namespace manysuns::readers
