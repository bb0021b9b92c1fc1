#pragma once

#include "manysuns/measurement.h"

namespace manysuns {

inline constexpr double kZeroCelsiusK = 273.15;
inline constexpr double kStandardTemperatureC = 25;
/// No cell is measured outside these. The upper one catches kelvin.
inline constexpr double kLowestTemperatureC = -270;
inline constexpr double kHighestTemperatureC = 250;
inline constexpr double kOneSunWPerCm2 = 0.1;

constexpr double thermal_voltage_v(double temperature_c, double junctions_in_series) {
  constexpr double kVoltsPerKelvin = 1.380649e-23 / 1.602176634e-19;
  return kVoltsPerKelvin * (temperature_c + kZeroCelsiusK) * junctions_in_series;
}

/// Side by side or stacked.
inline double junctions_in_series(const Measurement& measurement) {
  return static_cast<double>(measurement.cells_in_series) * measurement.junctions;
}

constexpr double square(double x) { return x * x; }

}  // namespace manysuns
