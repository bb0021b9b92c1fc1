// The names by which labs call the columns and settings of a measurement.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "files/curves/tags.h"
#include "files/curves/units.h"

namespace manysuns::readers {

enum class Quantity : std::uint8_t {
  kUnknown,
  kVoltage,
  kCurrent,
  kCurrentDensity,
  kTime,
  kLight,
  kMonitor,
  kCurve,
  kDevice,
  kDirection,
  kIsc,
  kJsc,
  kVoc,
  kExternalResistor,
  kArea,
  kTemperature,
  kCellsInSeries,
  kJunctions,
  kThickness,
};

/// How plainly a name says its quantity. Of several columns of one quantity, the plainest is taken.
enum class Plainness : std::uint8_t {
  /// "Voltage"
  kPlain,
  /// "Measured cell voltage", "lightV"
  kWorded,
  /// "Voltage 2", "px1 (mA)"
  kExtra,
  /// "Voltage set point", "j_SRH", "Ambient temperature": not the device's own, as a rule.
  kAside,
};

/// What a column's name or a setting's key says.
struct Label {
  Quantity quantity = Quantity::kUnknown;
  Plainness plainness = Plainness::kPlain;
  std::optional<Unit> unit;
  /// What stood in brackets where a unit belongs, but is none that is known.
  std::string unknown_unit;
  Tag tag;

  [[nodiscard]] bool is_current() const {
    return quantity == Quantity::kCurrent || quantity == Quantity::kCurrentDensity;
  }
  [[nodiscard]] bool is_short_circuit() const { return quantity == Quantity::kIsc || quantity == Quantity::kJsc; }
  [[nodiscard]] bool is_density() const {
    return unit ? unit->dimension == Dimension::kCurrentDensity
                : quantity == Quantity::kCurrentDensity || quantity == Quantity::kJsc;
  }
};

Label read_label(std::string_view text);

}  // namespace manysuns::readers
