// What a workbook's cell shows, where that differs from what it stores.
#pragma once

#include <string>
#include <string_view>

namespace manysuns::tables {

/// Excel stores a control character as _x000D_, and an underscore that would begin such an escape as _x005F_. Tabs,
/// line breaks and quotes become spaces, since a row is to be one line.
std::string plain_cell_text(std::string_view stored);

/// Whether a format such as 0.0% shows a number a hundred times as large as it is stored.
bool shows_percent(std::string_view number_format);

/// Such as "FF (%)" or "%", but not "50 %", which is a value.
bool names_percent(std::string_view text);

}  // namespace manysuns::tables
