// A source meter sends its buffer as one line: all values of the first reading, then all of the second, and so on.
#pragma once

#include <cstddef>
#include <string>

namespace manysuns::tables {

/// Where the only numbers of the text are such a line, this breaks it into a line for each reading, and returns how
/// many values a reading has. Otherwise it returns zero. Throws where that count cannot be told.
std::size_t break_into_readings(std::string& text, const std::string& file);

}  // namespace manysuns::tables
