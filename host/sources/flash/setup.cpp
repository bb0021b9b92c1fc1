#include "sources/flash/setup.h"

#include "sources/flash/measurement_checks.h"
#include "support/hash.h"

namespace manysuns {

Setup::Setup(SettingsText station_file, SettingsText program_file)
    : station_text(std::move(station_file)),
      program_text(std::move(program_file)),
      station(read_station(station_text)),
      program(compile_program(program_text, station)) {
  program_name = program.name;
  program_hash = short_hash(program_text.content);
  calibration_hash = short_hash(station_text.content);
  calibrated_on = station.calibrated_on;
  reference = station.reference;
  texts = {station_text, program_text};
  stc = program.cell.stc;
  duration_ns = std::int64_t{program.longest_samples()} * 1'000'000'000 / fabric::kSamplesPerSecond;
}

void Setup::decode(CellMeasurement& cell) const {
  const Record record(cell.record);
  Measurement& measurement = cell.parts.front().measurement;
  Flash& flash = measurement.flash;
  decode_record(record, program, station, measurement);
  cell.duration_s = record.duration_s();
  cell.fault = check_measurement(record, flash, program, station);
  // A very high Rs drives the staircases out of range, after a clean sweep at 1 sun.
  cell.first_curve_is_sound = cell.fault && is_only_out_of_range(*cell.fault, record, station);
  if (!cell.first_curve_is_sound) return;
  for (auto* column : {&flash.time_s, &flash.suns, &flash.monitor_suns, &flash.voltage_v, &flash.current_a})
    column->resize(points_before_clipping(record));
}

}  // namespace manysuns
