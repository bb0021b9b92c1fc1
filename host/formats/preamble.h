#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formats/table.h"

namespace manysuns {

/// What the lines above a table say of the device.
struct Preamble {
  std::optional<double> area_cm2;
  std::optional<double> temperature_c;
  std::optional<int> cells_in_series;
  std::optional<double> suns;
  std::vector<std::string> warnings;
};

/// Reads lines such as "# area_cm2: 243", "Temperature = 25 °C" or "Cell area [mm²];400".
Preamble read_preamble(const std::vector<TextLine>& lines, const std::string& file);

}  // namespace manysuns
