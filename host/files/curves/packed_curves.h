#pragma once

#include "files/curves/column_names.h"
#include "files/read_options.h"
#include "files/tables/table.h"

namespace manysuns::readers {

/// Where a block has a list of voltages and one of currents in each row, it gets a row for each point instead.
void unpack_curves(tables::Table& table, const ReadOptions& options);

/// Throws where the block still has lists of numbers. The single values beside them would pass for a series.
void refuse_packed_lists(const tables::Table& table, const tables::Block& block, const ColumnNames& names);

}  // namespace manysuns::readers
