// What people read on a terminal.
#pragma once

#include <string>
#include <string_view>

#include "sorting/tally.h"
#include "support/json.h"

namespace manysuns {

/// To standard output. Throws where it cannot be written.
void print(std::string_view text);
/// One line to standard error.
void log(std::string_view line);

/// A number times `scale` with so many decimals, or a dash.
std::string fixed_or_dash(const Json& json, std::string_view path, int decimals, double scale = 1);

std::string cell_table_header();
/// One line for a result.
std::string cell_table_row(const Json& result);

std::string tally_summary(const Tally& tally);

}  // namespace manysuns
