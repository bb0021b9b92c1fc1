#pragma once

#include "formats/reading.h"
#include "formats/table.h"

namespace manysuns {

/// Decides from its columns what a table holds: curves, a flash or an open-circuit series.
FileReading interpret_table(const Table& table, const ReadOptions& options);

}  // namespace manysuns
