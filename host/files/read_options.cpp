#include "files/read_options.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "analysis/physics.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {

void check_read_options(const ReadOptions& options) {
  const auto in_range = [](std::string_view name, std::optional<double> value, double low, double high) {
    if (value && !(*value >= low && *value <= high))
      fail("{} is {}, but must be from {} to {}", name, *value, low, high);
  };
  in_range("area_cm2", options.area_cm2, kSmallestAreaCm2, kLargestAreaCm2);
  in_range("temperature_c", options.temperature_c, kLowestTemperatureC, kHighestTemperatureC);
  in_range("cells_in_series", options.cells_in_series, 1, kMostCellsInSeries);
  in_range("junctions", options.junctions, 1, kMostJunctions);
  in_range("thickness_um", options.thickness_um, kThinnestWaferUm, kThickestWaferUm);
  in_range("suns", options.suns, 0, kMostSuns);
  const auto one_of = [](std::string_view name, const std::string& unit, std::span<const std::string_view> units) {
    if (!unit.empty() && std::ranges::find(units, unit) == units.end())
      fail("{} is {}, but must be one of {}", name, in_quotes(unit), fmt::join(units, ", "));
  };
  one_of("current_unit", options.current_unit, kCurrentUnits);
  one_of("voltage_unit", options.voltage_unit, kVoltageUnits);
  one_of("light_unit", options.light_unit, kLightUnits);
  one_of("format", options.format, kFormatNames);
}

}  // namespace manysuns
