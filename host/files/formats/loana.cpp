// A file of a LOANA tester: sections of "Key:<tab>value<tab>[unit]", then the points after "**Data**".
#include "files/curves/units.h"
#include "files/formats/instruments.h"
#include "files/formats/lines.h"
#include "files/tables/bounds.h"
#include "files/tables/ending.h"

namespace manysuns::readers {
namespace {

constexpr std::string_view kFirstLabel = "Label1:";
constexpr std::string_view kDataMark = "**Data**";

struct Header {
  std::string mode;
  std::optional<double> cell_area_cm2;
  std::optional<double> lit_area_cm2;
  std::optional<double> temperature_c;
  std::optional<double> suns;
  /// The index and the factor to volts or amperes.
  std::optional<std::pair<std::size_t, double>> voltage;
  std::optional<std::pair<std::size_t, double>> current;
};

double unit_factor(const Lines& lines, Dimension dimension) {
  const auto unit = find_unit(lines.field(2));
  if (!unit || unit->dimension != dimension)
    lines.refuse(fmt::format("the unit {} is not known here", in_quotes(lines.field(2))));
  return unit->factor;
}

Header read_header(Lines& lines) {
  Header header;
  while (lines.next() && lines.field(0) != kDataMark) {
    const std::string_view key = lines.field(0);
    if (lines.field(1).empty()) continue;
    if (key == "Mode:") header.mode = to_lower(lines.field(1));
    if (key == "Cell area:") header.cell_area_cm2 = lines.positive(1) * unit_factor(lines, Dimension::kArea);
    if (key == "Illuminated area:") header.lit_area_cm2 = lines.positive(1) * unit_factor(lines, Dimension::kArea);
    if (key == "Temperature start:") header.temperature_c = lines.number(1);
    if (key == "Intensity:") header.suns = lines.number(1) * unit_factor(lines, Dimension::kLight);
    if (key.size() == 7 && key.starts_with("Label") && key[5] >= '1' && key[5] <= '9') {
      const std::size_t column = key[5] - '1';
      if (lines.field(1) == "Voltage") header.voltage = {column, unit_factor(lines, Dimension::kVoltage)};
      if (lines.field(1) == "Current") header.current = {column, unit_factor(lines, Dimension::kCurrent)};
    }
  }
  if (!header.voltage || !header.current) lines.refuse("no Label above names the columns Voltage and Current");
  if (header.mode != "light" && header.mode != "dark" && header.mode != "isc-voc") {
    lines.refuse(fmt::format("the Mode above is {}, and not light, dark or Isc-Voc", in_quotes(header.mode)));
  }
  return header;
}

}  // namespace

bool is_loana(const tables::SourceText& source) {
  const std::string_view start = start_of(source);
  const std::size_t label = start.find(kFirstLabel);
  return label != std::string_view::npos && start.find(kDataMark, label) != std::string_view::npos;
}

FileReading read_loana(const tables::SourceText& source, std::optional<double> suns) {
  const std::string_view text = source.sheets.front().text;
  const std::size_t label = text.find(kFirstLabel);
  if (label == std::string_view::npos)
    fail("{}: there is no line \"{}\", as a LOANA file has", source.name, kFirstLabel);
  const std::size_t after = text.find_first_not_of("\" ", label + kFirstLabel.size());
  Lines lines(source, after != std::string_view::npos && text[after] == ';' ? ';' : '\t');
  const Header header = read_header(lines);

  Curve points{.suns = header.mode == "dark" ? 0 : (header.suns ? header.suns : suns)};
  while (lines.next()) {
    // The temperature is logged on after the sweep has ended.
    if (lines.field(header.voltage->first).empty() && lines.field(header.current->first).empty()) continue;
    if (points.voltage_v.size() == tables::kMostRows) lines.refuse("the file holds too many rows");
    points.voltage_v.push_back(lines.number(header.voltage->first) * header.voltage->second);
    points.current_a.push_back(lines.number(header.current->first) * header.current->second);
  }
  if (points.voltage_v.size() < kLeastPointsOfCurve) lines.refuse("there are fewer than three points");

  FileReading reading{.note = {source.name, "LOANA, " + header.mode, {"Voltage", "Current"}}};
  // The efficiency goes by the lit area. A dark file knows only the cell's, which may differ a little.
  reading.area_cm2 = header.lit_area_cm2;
  reading.fallback_area_cm2 = header.cell_area_cm2;
  reading.temperature_c = header.temperature_c;
  if (const auto cut = tables::find_cut_number(text, lines.delimiter());
      cut && (cut->sure || cut->column == header.voltage->first || cut->column == header.current->first))
    reading.warn(kinds::kEndsWithinNumber, in_quotes(cut->text), cut->line);
  if (header.mode == "isc-voc") {
    reading.series.push_back({{std::move(points.voltage_v), std::move(points.current_a)}});
  } else {
    reading.add_curve(std::move(points));
  }
  return reading;
}

}  // namespace manysuns::readers
