#pragma once

#include "sources/flash/calibration.h"
#include "sources/flash/setup.h"
#include "sources/teach/teach.h"
#include "sources/twin/truth.h"
#include "sources/twin/twin_device.h"

namespace manysuns::bench {

/// Takes a new station through `teach` and `calibrate`, on the typical cell of `feed`. Throws where either refuses.
inline Setup commission(twin::FeedOptions feed, const std::string& station_file, double flash_ms) {
  feed.reference_cell = true;
  const twin::CellParameters cell = twin::typical_cell(feed);
  twin::TwinDevice device(feed);
  SettingsText station{"station.toml", station_file};
  const Taught taught =
      teach(device, read_station(station), {"taught", {.area_cm2 = cell.area_cm2}, flash_ms}, [](std::string_view) {});
  station.content = with_response(station, taught.findings.front_end.response);
  const CellTruth certificate = twin::solve_truth(cell, 25);
  station.content = write_station(
      calibrate(device, read_station(station), taught.program.text, {certificate.isc_a, certificate.voc_v}, 4));
  return {station, taught.program.text};
}

}  // namespace manysuns::bench
