#include "formats/reading.h"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "analysis/physics.h"
#include "formats/instruments.h"
#include "formats/table.h"
#include "formats/table_reading.h"
#include "formats/tidy.h"
#include "support/error.h"

namespace manysuns {
namespace {

FileReading read_format(SourceText& source, const ReadOptions& options) {
  for (const auto read_instrument : {read_halm, read_loana, read_sinton}) {
    if (auto reading = read_instrument(source)) return std::move(*reading);
  }
  const Table table = read_table(source.text, source.name);
  std::string().swap(source.text);
  FileReading reading = interpret_table(table, options);
  reading.note.format = fmt::format("table ({}, {})", source.origin, table.dialect.describe());
  return reading;
}

FileReading read_one(SourceText source, const ReadOptions& options) {
  FileReading reading = read_format(source, options);
  if (!source.warning.empty()) reading.warnings.push_back(source.warning);
  if (const auto celsius = reading.measurement.temperature_c;
      celsius && (*celsius < kLowestTemperatureC || *celsius > kHighestTemperatureC)) {
    fail("{}: its temperature of {} °C cannot be right", source.name, *celsius);
  }
  tidy_file(reading);
  return reading;
}

template <class T>
void move_append(std::vector<T>& from, std::vector<T>& to) {
  std::ranges::move(from, std::back_inserter(to));
}

/// Takes a file's value of a property of the device, unless an earlier file said otherwise.
template <class T>
void agree(std::optional<T>& known, const std::optional<T>& stated, const std::string& file, std::string_view what,
           std::string_view flag) {
  if (known && stated && std::abs(*known - *stated) > 1e-3 * *known) {
    fail("{}: its {} is {}, but an earlier file says {}. Settle it with {}, or analyse the files apart with --each",
         file, what, *stated, *known, flag);
  }
  if (!known) known = stated;
}

}  // namespace

Reading read_device(const std::vector<std::string>& paths, const ReadOptions& options) {
  return read_device(paths.size(), [&](std::size_t index) { return load_source(paths[index]); }, options);
}

Reading read_device(std::size_t files, const std::function<SourceText(std::size_t)>& load, const ReadOptions& options) {
  std::optional<double> fallback_area_cm2;
  Reading all;
  Measurement& device = all.measurement;
  std::optional<int> cells_in_series;
  for (std::size_t index = 0; index < files; ++index) {
    FileReading one = read_one(load(index), options);
    if (!fallback_area_cm2) fallback_area_cm2 = one.fallback_area_cm2;
    Measurement& part = one.measurement;
    const std::string& file = one.note.file;
    agree(device.area_cm2, options.area_cm2 ? options.area_cm2 : part.area_cm2, file, "area in cm²", "--area");
    agree(cells_in_series, options.cells_in_series ? options.cells_in_series : one.cells_in_series, file,
          "count of cells in series", "--cells-in-series");
    if (options.temperature_c) part.temperature_c = options.temperature_c;
    if (device.temperature_c && part.temperature_c && std::abs(*device.temperature_c - *part.temperature_c) > 0.5) {
      all.warnings.push_back(fmt::format("{} was measured at {} °C and an earlier file at {} °C. That biases Rs.", file,
                                         *part.temperature_c, *device.temperature_c));
    }
    if (!device.temperature_c) device.temperature_c = part.temperature_c;

    if (!part.flash.time_s.empty()) {
      if (!device.flash.time_s.empty()) fail("{}: this is a second flash; analyse flashes apart, with --each", file);
      device.flash = std::move(part.flash);
    }
    move_append(part.curves, device.curves);
    if (device.curves.size() > kMostCurves) fail("{}: the device passes the limit of {} curves", file, kMostCurves);
    move_append(part.open_circuit, device.open_circuit);
    move_append(part.short_circuit, device.short_circuit);
    move_append(one.warnings, all.warnings);
    all.notes.push_back(std::move(one.note));
  }
  device.cells_in_series = cells_in_series.value_or(1);
  if (!device.area_cm2) device.area_cm2 = fallback_area_cm2;
  tidy_device(all);
  return all;
}

}  // namespace manysuns
