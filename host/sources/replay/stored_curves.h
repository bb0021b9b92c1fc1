// Another tester's curves, as a record among the raw flashes. They are kept as they were read, so a cell can be shown
// when its files are gone.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "sources/replay/stored_flash.h"

namespace manysuns {

/// The word MSCV, a version, and then doubles in the order of the members. A list has its length in front, and so has a
/// number that may be absent.
std::vector<std::uint32_t> curves_record(StoredFlash curves);
bool is_curves_record(std::span<const std::uint32_t> words);
/// Throws where it is damaged, or from a newer release.
StoredFlash read_curves_record(std::span<const std::uint32_t> words);

}  // namespace manysuns
