// What people read on a terminal.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "quality/recipes/tally.h"
#include "support/json.h"

namespace manysuns {

/// To standard output. Throws where it cannot be written.
void print(std::string_view text);
/// One line to standard error.
void log(std::string_view line);

std::string cell_table_header();
/// One line for a result.
std::string cell_table_row(const Json& result);

/// A line of `watch --json`, or nothing where `topics` names only others.
std::string feed_line(const std::string& topic, const Json& message, const std::vector<std::string>& topics);

std::string tally_summary(const Tally& tally);

}  // namespace manysuns
