// A workbook of Sinton's Suns-Voc tester. The sheet "RawData" holds the trace, and "User" the sample's settings.
#include <algorithm>

#include "analysis/physics.h"
#include "files/curves/conditions.h"
#include "files/formats/instruments.h"

namespace manysuns::readers {

std::optional<FileReading> prepare_sinton_suns_voc(tables::SourceText& source) {
  const auto trace = std::ranges::find(source.sheets, "RawData", &tables::Sheet::name);
  const auto user = std::ranges::find(source.sheets, "User", &tables::Sheet::name);
  if (trace == source.sheets.end() || user == source.sheets.end() || user->text.find("Suns-Voc") == std::string::npos)
    return std::nullopt;
  const tables::Table settings = tables::read_table(std::move(*user), source.name);
  std::vector<Diagnostic> unheeded;
  const Conditions stated = read_surroundings(settings, {}, settings.text.size(), nullptr, unheeded).all;

  FileReading reading{.note = {source.name, "Sinton Suns-Voc workbook"}};
  // Its column "Corrected V" has been moved to standard temperature.
  const bool corrected = trace->text.substr(0, trace->text.find('\n')).find("Corrected V") != std::string::npos;
  reading.temperature_c = corrected ? kStandardTemperatureC : stated.temperature_c;
  if (stated.cells_in_series > 1) reading.cells_in_series = static_cast<int>(*stated.cells_in_series);
  source.sheets = {std::move(*trace)};
  return reading;
}

}  // namespace manysuns::readers
