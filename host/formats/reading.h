#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "formats/source.h"
#include "manysuns/measurement.h"

namespace manysuns {

inline constexpr std::size_t kMostCurves = 1024;

/// What the user states. It overrides the files, except that the unit of current serves only files that do not say.
struct ReadOptions {
  std::optional<double> area_cm2;
  std::optional<double> temperature_c;
  std::optional<int> cells_in_series;
  std::optional<double> suns;
  std::string current_unit;
  std::string voltage_unit;
};

/// How one file was read, for the user to check.
struct ReadNote {
  std::string file;
  std::string format;
  std::vector<std::string> columns;
  std::string sign;
};

/// What one file holds.
struct FileReading {
  Measurement measurement;
  std::optional<int> cells_in_series;
  /// Counts only where no file of the device gives another area.
  std::optional<double> fallback_area_cm2;
  ReadNote note;
  std::vector<std::string> warnings;
};

/// What the files of one device hold together.
struct Reading {
  Measurement measurement;
  std::vector<ReadNote> notes;
  std::vector<std::string> warnings;
};

/// Throws an error that names the file, the line and the cause. "-" is standard input.
Reading read_device(const std::vector<std::string>& paths, const ReadOptions& options);

/// The same for files that are in memory. `load` is asked for each in turn.
Reading read_device(std::size_t files, const std::function<SourceText(std::size_t)>& load, const ReadOptions& options);

}  // namespace manysuns
