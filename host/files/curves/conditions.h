// What the text around a table says of the device: settings, small tables, titles, and notes beside the rows.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "files/curves/batch_steps.h"
#include "files/curves/tags.h"
#include "files/tables/table.h"
#include "manysuns/diagnostic.h"

namespace manysuns::readers {

struct Conditions {
  std::optional<double> area_cm2;
  std::optional<double> temperature_c;
  std::optional<double> suns;
  std::optional<double> cells_in_series;
  std::optional<double> junctions;
  std::optional<double> thickness_um;
  /// The instrument's own results. They show the unit of a column that names none.
  std::optional<double> isc_a;
  std::optional<double> jsc_a_per_cm2;

  /// Takes from `other` what this one leaves open.
  void add(const Conditions& other);
};

struct Surroundings {
  Conditions all;
  /// From lines such as "Irradiance;1000;500;200", whose values stand over the columns of curves.
  std::map<std::size_t, Conditions> by_column;
  /// What its last lines say, as "# 0.5 sun" or "Sample: A2" do, and the nearest of those.
  Tag tag;
  std::string title;
  BatchStep batch;
};

/// Reads the lines from `begin` up to the offset `end`, such as "# area_cm2: 243", "Temperature = 25 °C",
/// "Cell area [mm²];400", or names with their values in the row below. The headings of the block `below`, if there is
/// one, are no titles.
Surroundings read_surroundings(const tables::Table& table, tables::Place begin, std::size_t end,
                               const tables::Block* below, std::vector<Diagnostic>& warnings);

/// Reads keys with a value to their left or right, in the columns of the block that are not `used`.
Conditions read_notes_beside(const tables::Table& table, const tables::Block& block, const std::vector<bool>& used);

}  // namespace manysuns::readers
