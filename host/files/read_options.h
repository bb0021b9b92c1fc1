#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "files/tables/advice.h"
#include "files/tables/table.h"

namespace manysuns {

namespace option {

inline constexpr Option kArea{"--area", "area_cm2"};
inline constexpr Option kTemperature{"--temperature", "temperature_c"};
inline constexpr Option kCellsInSeries{"--cells-in-series", "cells_in_series"};
inline constexpr Option kJunctions{"--junctions", "junctions"};
inline constexpr Option kSuns{"--suns", "suns"};
inline constexpr Option kCurrentUnit{"--current-unit", "current_unit"};
inline constexpr Option kVoltageUnit{"--voltage-unit", "voltage_unit"};
inline constexpr Option kLightUnit{"--light-unit", "light_unit"};
inline constexpr Option kVoltageColumn{"--voltage-column", "voltage_column"};
inline constexpr Option kCurrentColumn{"--current-column", "current_column"};
inline constexpr Option kLightColumn{"--light-column", "light_column"};
inline constexpr Option kCell{"--cell", "cell"};
inline constexpr Option kEach{"--each", "analyze_each"};
inline constexpr Option kFormat{"--format", "format"};
inline constexpr Option kLayout{"--layout", "layout"};

}  // namespace option

/// In the order in which they are tried.
inline constexpr std::array<std::string_view, 5> kFormatNames{"halm", "loana", "sinton", "sinton-suns-voc", "table"};
inline constexpr std::array<std::string_view, 6> kCurrentUnits{"A", "mA", "uA", "mA/cm2", "A/cm2", "A/m2"};
inline constexpr std::array<std::string_view, 2> kVoltageUnits{"V", "mV"};
inline constexpr std::array<std::string_view, 4> kLightUnits{"suns", "W/m2", "mW/cm2", "%"};
inline constexpr double kSmallestAreaCm2 = 1e-8;
inline constexpr double kLargestAreaCm2 = 1e7;
inline constexpr double kThinnestWaferUm = 1;
inline constexpr double kThickestWaferUm = 1e4;
inline constexpr double kMostCellsInSeries = 1e4;
inline constexpr double kMostJunctions = 32;
inline constexpr double kMostSuns = 1e4;

/// What the user states. It overrides the files, except that the unit of current serves only files that do not say.
struct ReadOptions {
  std::optional<double> area_cm2;
  std::optional<double> temperature_c;
  std::optional<int> cells_in_series;
  std::optional<int> junctions;
  std::optional<double> thickness_um;
  std::optional<double> suns;
  std::string current_unit;
  std::string voltage_unit;
  std::string light_unit;
  /// Each by its name, or its number from 1.
  std::vector<std::string> voltage_columns;
  std::vector<std::string> current_columns;
  /// Or "none".
  std::string light_column;
  /// Which of several devices in the files.
  std::string device;
  /// Empty leaves it to each file's content.
  std::string format;
  tables::LayoutOptions layout;
  /// A current density with no area is then read as the current of 1 cm², and `Reading::per_cm2` says so.
  bool allow_per_cm2 = false;
  /// The options serve many devices, whose files may have several formats. One that a device's formats cannot honour is
  /// then no error.
  bool for_mixed_formats = false;
};

/// Throws, naming the member, for a number out of range or a unit or a format that is not among those above.
void check_read_options(const ReadOptions& options);

}  // namespace manysuns
