#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "formats/source.h"

namespace manysuns {

/// Over all parts that are read, and again for the text that they turn into.
inline constexpr std::size_t kMostUnpackedBytes = std::size_t{256} << 20U;

/// The sheet of an .xlsx file that holds the most numbers, as text with tabs. Line numbers are row numbers.
SourceText workbook_as_text(std::string_view bytes, const std::string& name);

}  // namespace manysuns
