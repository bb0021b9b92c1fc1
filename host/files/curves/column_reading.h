#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "files/tables/source.h"
#include "files/tables/table.h"

namespace manysuns {

struct ColumnRequest {
  /// Each is a name, in any letter case and with or without its unit, or a number from 1.
  std::vector<std::string> columns;
  tables::LayoutOptions layout;
  /// In a table of one column, an empty line may be a missing value or a gap between subgroups. This tells which.
  std::size_t subgroup = 1;
};

struct ColumnReading {
  /// For each column that was asked for, a value for each row, in the file's order. NaN where it is missing.
  std::vector<std::vector<double>> columns;
  std::vector<std::string> warnings;
};

/// Other columns of the table may hold anything.
ColumnReading read_columns(tables::SourceText source, const ColumnRequest& request);

}  // namespace manysuns
