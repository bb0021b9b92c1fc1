#pragma once

#include <array>
#include <optional>

#include "analysis/physics.h"
#include "cli/command.h"
#include "files/layout_file.h"
#include "files/reading.h"

namespace manysuns {

/// The flags that say where a file's table is, and how it is written.
class LayoutFlags {
 public:
  void add(Command& command) {
    static constexpr std::array<std::string_view, 2> kMarks{"point", "comma"};
    command.text("--sheet NAME", sheet_, "A workbook's sheet, by name or number; also a hidden one");
    command.integer("--skip-rows N", skip_rows_, {0, 1e9}, "Pass over the first N lines");
    command.choice("--decimal-mark MARK", decimal_mark_, kMarks, "The other one then marks thousands");
  }

  [[nodiscard]] tables::LayoutOptions options() const {
    tables::LayoutOptions options{sheet_, static_cast<std::size_t>(skip_rows_.value_or(0))};
    if (!decimal_mark_.empty()) options.decimal_mark = decimal_mark_ == "point" ? '.' : ',';
    return options;
  }

 private:
  std::string sheet_;
  std::optional<std::int64_t> skip_rows_;
  std::string decimal_mark_;
};

/// The flags that say what a file leaves open.
class ReadFlags {
 public:
  void add(Command& command) {
    command.heading = "Reading files";
    command.choice("--format NAME", options_.format, kFormatNames, "Overrides the guess from a file's content");
    command.text("--layout FILE", layout_path_, "A TOML file that states the following; flags override it");
    command.arguments.back().store = [this, store = command.arguments.back().store](const std::string& path) {
      store(path);
      layout_file_ = SettingsText::from_file(path);
    };
    command.number("--area CM2", options_.area_cm2, {kSmallestAreaCm2, kLargestAreaCm2}, "Overrides the file");
    command.number("--temperature C", options_.temperature_c, {kLowestTemperatureC, kHighestTemperatureC},
                   "Overrides the file; of several in one file, picks the nearest");
    command.integer("--cells-in-series N", cells_in_series_, {1, kMostCellsInSeries}, "Overrides the file");
    command.integer("--junctions N", junctions_, {1, kMostJunctions},
                    "Stacked in each cell, as 2 in a tandem; overrides the file");
    command.number("--thickness-um UM", options_.thickness_um, {kThinnestWaferUm, kThickestWaferUm},
                   "Of the wafer, for its doping and J0 from a flash; overrides the file");
    command.number("--suns SUNS", options_.suns, {0, kMostSuns}, "The intensity of curves that have no column for it");
    command.choice("--current-unit UNIT", options_.current_unit, kCurrentUnits, "For files that do not say");
    command.choice("--voltage-unit UNIT", options_.voltage_unit, kVoltageUnits, "Overrides a table's label");
    command.choice("--light-unit UNIT", options_.light_unit, kLightUnits, "Overrides a column's label");
    command.texts("--voltage-column NAME", options_.voltage_columns, "By name or number; again for each further curve");
    command.texts("--current-column NAME", options_.current_columns, "By name or number; again for each further curve");
    command.text("--light-column NAME", options_.light_column, "By name or number, or none");
    command.text("--cell N", options_.device, "One of several devices in the files, by its number or name");
    layout_.add(command);
  }

  [[nodiscard]] ReadOptions options() const {
    ReadOptions options = options_;
    options.layout = layout_.options();
    options.allow_per_cm2 = true;
    if (cells_in_series_) options.cells_in_series = static_cast<int>(*cells_in_series_);
    if (junctions_) options.junctions = static_cast<int>(*junctions_);
    if (!layout_path_.empty()) add_layout(layout_file_, options);
    return options;
  }

  /// Empty without --layout.
  [[nodiscard]] const std::string& layout_text() const { return layout_file_.content; }

 private:
  ReadOptions options_;
  LayoutFlags layout_;
  std::string layout_path_;
  SettingsText layout_file_;
  std::optional<std::int64_t> cells_in_series_;
  std::optional<std::int64_t> junctions_;
};

}  // namespace manysuns
