// Voc falls by 2 mV for each kelvin, which is as much as the whole drop across Rs may change between two curves. So
// only what was measured at one temperature is analysed together.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "files/file_reading.h"

namespace manysuns::readers {

inline constexpr double kSameTemperatureK = 2;
/// A larger difference within one temperature gets a warning.
inline constexpr double kHarmlessDifferenceK = 0.5;

/// Sorts a column's temperatures into levels, between which there are gaps. A slow drift stays one level.
class TemperatureLevels {
 public:
  /// NaN is passed over.
  void add(double celsius);
  /// After the last `add`.
  void settle();
  [[nodiscard]] std::size_t level_of(double celsius) const { return levels_[bin_of(celsius)]; }

 private:
  static constexpr std::size_t kBins = 1100;
  static std::size_t bin_of(double celsius);
  std::array<std::uint16_t, kBins> levels_{};
};

struct Isotherm {
  std::vector<Sweep> sweeps;
  std::optional<double> temperature_c;
};

/// The first is that of the curve nearest 1 sun and, of several such, nearest `wanted_c`. Then come the other
/// temperatures that have a curve at that light. `left_out` gets the temperatures of all sweeps but the first's.
std::vector<Isotherm> split_by_temperature(std::vector<Sweep> sweeps, double wanted_c, std::vector<double>& left_out);

/// Of all the series' temperatures, the nearest.
std::optional<double> nearest_temperature(const std::vector<Series>& all, double wanted_c);

/// The points at this temperature, or at none that is known. It says in `warnings` what is left out.
OpenCircuitSeries points_at(const Series& series, std::optional<double> celsius, std::vector<Diagnostic>& warnings);

/// Such as "35 °C" or "15 to 45 °C".
std::string describe_temperatures(const std::vector<double>& celsius);

}  // namespace manysuns::readers
