#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "files/curves/tags.h"
#include "files/tables/table.h"

namespace manysuns::readers {

struct Cut {
  std::span<const std::uint32_t> rows;
  /// Unknown where the voltages come in no order.
  Direction order = Direction::kUnknown;
};

/// Cuts the rows where the voltage turns round or starts again. They stay in one, unless each part is a whole sweep.
std::vector<Cut> cut_into_sweeps(std::span<const std::uint32_t> rows, const tables::Column& voltage);

}  // namespace manysuns::readers
