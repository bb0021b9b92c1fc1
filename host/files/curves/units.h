// Units, as labs spell them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "files/tables/words.h"

namespace manysuns::readers {

using tables::has_any_word;
using tables::has_word;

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
  kPower,
  kThickness,
};

struct Unit {
  std::string_view symbol;
  Dimension dimension = Dimension::kNone;
  /// To V, A, A/cm², s, suns, Ω, cm², °C, W or µm: value·factor + offset.
  double factor = 1;
  double offset = 0;

  [[nodiscard]] bool is_current() const {
    return dimension == Dimension::kCurrent || dimension == Dimension::kCurrentDensity;
  }
};

/// In any letter case and any of the usual spellings, such as "mA/cm²", "mA cm-2" or "[MA_CM2]".
std::optional<Unit> find_unit(std::string_view text);

/// Whether a field could stand in a row of units.
bool looks_like_unit(std::string_view text);

/// Lower case, letters and digits only, with the usual signs spelled out.
std::string fold(std::string_view text);

}  // namespace manysuns::readers
