// How many devices a set of sweeps is. Rs comes from the gap between curves at different light, so curves at the same
// light must never pass for that: they are one curve measured again, or they are other cells.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "files/file_reading.h"

namespace manysuns::readers {

/// Sets `Sweep::device` where the names in one file say that there are several, as "px1" and "px2" do.
void name_devices(std::vector<Sweep>& sweeps);

struct Device {
  std::string name;
  /// What picks it: its step in a batch, or else its place among the devices, from 1.
  std::size_t number = 0;
  /// One for each light.
  std::vector<Curve> curves;
  std::optional<double> temperature_c;
  std::optional<double> area_cm2;
  std::optional<Hysteresis> hysteresis;
  /// It is the device before it, at a temperature further from the wanted one.
  bool at_other_temperature = false;
  std::vector<Diagnostic> diagnostics;
};

/// At least one. The sweeps must be tidy.
std::vector<Device> tell_devices_apart(std::vector<Sweep> sweeps, double wanted_c);

/// Whether their curves are so alike that it cannot matter which is taken.
bool are_alike(const Device& one, const Device& other);

}  // namespace manysuns::readers
