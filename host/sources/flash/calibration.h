#pragma once

#include "sources/flash/device.h"
#include "sources/flash/flasher.h"
#include "sources/flash/station.h"
#include "support/settings.h"

namespace manysuns {

/// The certified values of a reference cell at 1 sun and 25 °C.
struct ReferenceCell {
  double isc_a = 0;
  double voc_v = 0;
  ReferenceRecord record;
};

/// Sets the converters' offsets from a dark flash of the open cell, and ties the station to this front end.
void find_offsets(Flasher& flasher, StationSettings& station);

/// Flashes the reference cell that lies in the nest, and returns the station with a new calibration.
///
/// Offsets come from a dark, open cell, the voltage gain from Voc, and the light's scale from Isc. One cell cannot
/// tell the current's gain from the light's, so the current's gain stays as the station has it.
///
/// With a spectral mismatch factor M, light that is 1 sun for the reference cell is M suns
/// for the cells that are sorted.
StationSettings calibrate(Device& device, StationSettings station, const SettingsText& program_text,
                          const ReferenceCell& reference, int flashes);

}  // namespace manysuns
