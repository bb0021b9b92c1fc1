#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "files/tables/source.h"
#include "files/tables/table.h"
#include "manysuns/diagnostic.h"

namespace manysuns {

struct ColumnRequest {
  /// Each is a name, in any letter case and with or without its unit, or a number from 1.
  std::vector<std::string> columns;
  tables::LayoutOptions layout;
  /// In a table of one column, an empty line may be a missing value or a gap between subgroups. This tells which.
  std::size_t subgroup = 1;
  /// A column whose words or numbers name the subgroup of each row. Empty for none.
  std::string subgroup_column;
};

struct ColumnReading {
  /// For each column that was asked for, a value for each row, in the file's order. NaN where it is missing.
  std::vector<std::vector<double>> columns;
  /// With a `subgroup_column`: of each row, counted from 0 in the order in which their names first come.
  std::vector<std::size_t> subgroups;
  std::vector<Diagnostic> diagnostics;
};

/// Other columns of the table may hold anything.
ColumnReading read_columns(tables::SourceText source, const ColumnRequest& request);

}  // namespace manysuns
