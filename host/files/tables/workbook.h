#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "files/tables/source.h"

namespace manysuns::tables {

/// The sheet of an .xlsx or .xlsm file that `wanted` names or numbers, or else all that are neither hidden nor empty.
/// Line numbers are row numbers.
std::vector<Sheet> read_workbook(std::string_view bytes, const std::string& name, const std::string& wanted);

}  // namespace manysuns::tables
