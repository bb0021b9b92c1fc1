// The names and units by which labs call the columns and settings of a measurement.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace manysuns {

enum class Dimension : std::uint8_t {
  kNone,
  kVoltage,
  kCurrent,
  kCurrentDensity,
  kTime,
  kLight,
  kResistance,
  kArea,
  kTemperature,
};

struct Unit {
  std::string_view symbol;
  Dimension dimension = Dimension::kNone;
  /// To V, A, A/cm², s, suns, Ω, cm² or °C: value·factor + offset.
  double factor = 1;
  double offset = 0;
};

/// In any letter case and any of the usual spellings, such as "mA/cm²", "mA cm-2" or "[MA_CM2]".
std::optional<Unit> find_unit(std::string_view text);

/// Whether a field could stand in a row of units.
bool looks_like_unit(std::string_view text);

enum class Quantity : std::uint8_t {
  kUnknown,
  kVoltage,
  kCurrent,
  kCurrentDensity,
  kTime,
  kLight,
  kMonitor,
  kCurve,
  kIsc,
  kJsc,
  kVoc,
  kExternalResistor,
  kArea,
  kTemperature,
  kCellsInSeries,
};

/// What a column's name or a setting's key says.
struct Label {
  Quantity quantity = Quantity::kUnknown;
  std::optional<Unit> unit;
  /// What stood in brackets where a unit belongs, but is none that is known.
  std::string unknown_unit;
  /// False where the name only begins with a known word, as "voltage set" does.
  bool exact = true;
};

Label read_label(std::string_view text);

/// The intensity that a name states, such as "0.5 sun", "IV_200Wm2" or "dark".
std::optional<double> suns_in_name(std::string_view text);

}  // namespace manysuns
