// Some loggers write a row for each curve, with all its voltages in one field and all its currents in another.
#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "files/tables/table.h"

namespace manysuns::tables {

/// Such as "0.1;0.2;…" or "[0.1, 0.2, …]", with more numbers than a date has.
bool is_packed_list(std::string_view field);

/// A row for each place in the `lists`, and a section for each line. The `repeated` columns keep their value through
/// a section, and all others are left empty. Throws where the lists of a line differ in length, or hold text.
Block unpack_lists(const Table& table, const Block& block, const std::vector<std::size_t>& lists,
                   const std::vector<std::size_t>& repeated);

}  // namespace manysuns::tables
