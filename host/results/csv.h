#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "manysuns/measurement.h"
#include "support/json.h"

namespace manysuns {

/// One line of CSV with the values at these paths. A text that a spreadsheet would take for a formula, a number or
/// a date gets an apostrophe in front. A list of texts becomes one field.
std::string csv_row(const Json& json, const std::vector<std::string>& paths);

std::string csv_header(const std::vector<std::string>& paths);

inline constexpr std::string_view kFlashTableHeader = "time_s,suns,monitor_suns,voltage_v,current_a\n";

/// The measurement's flash as a table that `analyze` reads back to the same numbers.
std::string flash_table(const Measurement& measurement);

}  // namespace manysuns
