#pragma once

#include <string>
#include <vector>

namespace manysuns {

struct ColumnReading {
  std::vector<double> values;
  std::vector<std::string> warnings;
};

/// The numbers of one column of any table, in the file's order. `column` is its name, in any letter case and with
/// or without its unit, or its number from 1.
ColumnReading read_column(const std::string& path, const std::string& column);

}  // namespace manysuns
