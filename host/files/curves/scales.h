// From a column's numbers to the analysis's units.
#pragma once

#include <cstddef>
#include <optional>

#include "files/curves/conditions.h"
#include "files/curves/roles.h"
#include "files/file_reading.h"

namespace manysuns::readers {

struct Scaled {
  const tables::Column* column = nullptr;
  double factor = 1;
  double offset = 0;
  /// It gives A/cm², and not A.
  bool density = false;

  explicit operator bool() const { return column != nullptr; }
  [[nodiscard]] double operator[](std::size_t row) const { return (*column)[row] * factor + offset; }
};

/// Settles the units of a block's columns, and notes them in `reading`. All arguments must outlive this.
class Scales {
 public:
  Scales(const tables::Table& table, const tables::Block& block, const Roles& roles, const Conditions& conditions,
         const ReadOptions& options, FileReading& reading)
      : table_(table), block_(block), roles_(roles), conditions_(conditions), options_(options), reading_(reading) {}

  /// Each throws where the column holds text, or its unit is unknown or cannot be.
  Scaled voltage(const Role& role);
  Scaled current(const Role& role, const Role* voltage = nullptr);
  /// These give no column where there is no role.
  Scaled light(const std::optional<Role>& own);
  Scaled temperature(const std::optional<Role>& own);
  Scaled plain(const std::optional<Role>& role, Dimension dimension);

  /// Adds to what the output says of the columns.
  void note(std::string text);

  /// From a column of areas, or from a current beside its density.
  [[nodiscard]] std::optional<double> area_cm2() const;

 private:
  Scaled scaled(const Role& role, const std::optional<Unit>& unit, std::string_view whence);
  void require_known_unit(const Role& role, std::optional<Option> settling) const;
  [[nodiscard]] std::optional<Unit> unit_from_stated_isc(const Role& role, const Role& voltage) const;
  [[nodiscard]] std::size_t header_line() const { return roles_.header_line(block_); }

  const tables::Table& table_;
  const tables::Block& block_;
  const Roles& roles_;
  const Conditions& conditions_;
  const ReadOptions& options_;
  FileReading& reading_;
};

}  // namespace manysuns::readers
