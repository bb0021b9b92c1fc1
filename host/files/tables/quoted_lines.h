#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace manysuns::tables {

/// A spreadsheet saves a cell of several lines in quotes. This gives the text with spaces for those line breaks, and as
/// many empty lines below the row, so that the line numbers hold. Nothing, where the text has no such field.
std::optional<std::string> join_quoted_lines(std::string_view text);

}  // namespace manysuns::tables
