#pragma once

#include "sources/flash/program.h"
#include "sources/flash/station.h"
#include "support/hash.h"
#include "support/settings.h"

namespace manysuns {

/// A station and the program that it plays, with the texts that they came from.
struct Setup {
  Setup(SettingsText station_file, SettingsText program_file)
      : station_text(std::move(station_file)),
        program_text(std::move(program_file)),
        station_hash(short_hash(station_text.content)),
        program_hash(short_hash(program_text.content)),
        station(read_station(station_text)),
        program(compile_program(program_text, station)) {}

  SettingsText station_text;
  SettingsText program_text;
  std::string station_hash;
  std::string program_hash;
  StationSettings station;
  Program program;
};

}  // namespace manysuns
