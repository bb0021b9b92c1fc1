// The readers of what a block can hold. Each adds it to `rows.reading`.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>

#include "files/curves/table_view.h"

namespace manysuns::readers {

/// The latest sweep of each kind in one table, by its index. Rows further down may carry it on.
using OpenSweeps = std::map<std::string, std::size_t>;

/// `file_suns` is what the file's name says.
void read_curves(RowReader& rows, std::optional<double> file_suns, OpenSweeps& open);

/// Whether its curves are one flash: it has a clock that runs through, and the light that was set.
bool is_flash(const BlockView& view);
void read_flash(RowReader& rows);

/// Whether Voc rises with the light, as in a series. In a sorter's table of many cells it does not.
bool is_series(const tables::Block& block, const Roles& roles);
void read_open_circuit(RowReader& rows);
void read_short_circuit(RowReader& rows);

}  // namespace manysuns::readers
