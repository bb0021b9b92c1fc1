#pragma once

#include "sources/flash/program.h"
#include "sources/flash/station.h"
#include "sources/source.h"

namespace manysuns {

/// A station and the program that it plays, with the texts that they came from.
struct Setup : SourceSetup {
  Setup(SettingsText station_file, SettingsText program_file);

  /// Applies the calibration to a record that has passed `RecordChecker`, and checks that a cell was measured at all.
  void decode(CellMeasurement& cell) const override;

  SettingsText station_text;
  SettingsText program_text;
  StationSettings station;
  Program program;
};

}  // namespace manysuns
