#pragma once

#include <array>
#include <optional>

#include "analysis/physics.h"
#include "cli/command.h"
#include "formats/reading.h"

namespace manysuns {

/// The flags that say what a file leaves open.
class ReadFlags {
 public:
  void add(Command& command) {
    static constexpr std::array<std::string_view, 6> kCurrents{"A", "mA", "uA", "mA/cm2", "A/cm2", "A/m2"};
    static constexpr std::array<std::string_view, 2> kVoltages{"V", "mV"};
    command.heading = "Reading files";
    command.number("--area CM2", options_.area_cm2, {1e-8, 1e7}, "Overrides the file");
    command.number("--temperature C", options_.temperature_c, {kLowestTemperatureC, kHighestTemperatureC},
                   "Overrides the file");
    command.integer("--cells-in-series N", cells_in_series_, {1, 1e4}, "Overrides the file");
    command.number("--suns SUNS", options_.suns, {0, 1e4}, "The intensity of curves that have no column for it");
    command.choice("--current-unit UNIT", options_.current_unit, kCurrents, "For files that do not say");
    command.choice("--voltage-unit UNIT", options_.voltage_unit, kVoltages, "Overrides a table's label");
  }

  [[nodiscard]] ReadOptions options() const {
    ReadOptions options = options_;
    if (cells_in_series_) options.cells_in_series = static_cast<int>(*cells_in_series_);
    return options;
  }

 private:
  ReadOptions options_;
  std::optional<std::int64_t> cells_in_series_;
};

}  // namespace manysuns
