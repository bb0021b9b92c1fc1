#pragma once

#include <cstddef>

#include "files/curves/column_names.h"
#include "files/curves/labels.h"

namespace manysuns::readers {

/// What a column's name says, with what its title, a column of units beside it and its own numbers add.
Label label_of_column(const tables::Block& block, const ColumnNames& names, std::size_t column);

}  // namespace manysuns::readers
