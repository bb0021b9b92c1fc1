// Files to a measurement. The stages are: text, a grid and blocks (host/files/tables); the roles and units of columns;
// sweeps; and devices.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "files/read_options.h"
#include "files/tables/source.h"
#include "manysuns/diagnostic.h"
#include "manysuns/measurement.h"

namespace manysuns {

/// How one file was read, for the user to check.
struct ReadNote {
  std::string file;
  std::string format;
  std::vector<std::string> columns;
  std::string sign;
};

/// Of the curve nearest 1 sun, where it is the mean of sweeps in both directions.
struct Hysteresis {
  double forward_pmp_w = 0;
  double reverse_pmp_w = 0;

  [[nodiscard]] double index() const { return (reverse_pmp_w - forward_pmp_w) / reverse_pmp_w; }
};

/// The units that neither a file nor the user has stated. They are taken as volts, amperes and suns, so a tester that
/// changes its unit changes the values, and nothing in its file shows that.
struct GuessedUnits {
  bool voltage = false;
  bool current = false;
  bool light = false;

  bool operator==(const GuessedUnits&) const = default;
};

/// What the files of one device hold together.
struct Reading {
  Measurement measurement;
  std::vector<ReadNote> notes;
  /// The texts of the diagnostics.
  std::vector<std::string> warnings;
  std::optional<Hysteresis> hysteresis;
  /// The files give densities and no area, so the measurement is that of 1 cm². Only with `allow_per_cm2`.
  bool per_cm2 = false;
  std::vector<Diagnostic> diagnostics;
  GuessedUnits guessed;
};

/// Throws an error that names the file, the line and the cause, also where the files hold several devices.
/// "-" is standard input.
Reading read_device(const std::vector<std::string>& paths, const ReadOptions& options);

/// The same for files that are in memory. `load` is asked for each in turn.
Reading read_device(std::size_t files, const std::function<tables::SourceText(std::size_t)>& load,
                    const ReadOptions& options);

/// Does to arrays what is done to the numbers of a file: settles their signs, leaves out spikes and clipped points,
/// and averages sweeps at one light. Their lengths must agree.
Reading read_arrays(Measurement arrays);

struct DeviceInFile {
  /// Empty where it is the only one.
  std::string name;
  Reading reading;
  /// Why there is no reading.
  std::string error;
};

/// Throws where the file itself cannot be read.
std::vector<DeviceInFile> read_each_device(tables::SourceText source, const ReadOptions& options);

}  // namespace manysuns
