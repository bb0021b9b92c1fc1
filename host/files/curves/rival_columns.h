// Of several columns of one quantity, those that are the device's own. `remarks` gets what the user should know.
#pragma once

#include <string>
#include <vector>

#include "files/curves/roles.h"

namespace manysuns::readers {

/// The plainest names push out the others, except those that say which curve they are. So does a corrected column, and
/// a total.
std::vector<Role> plainest(std::vector<Role> found, std::vector<Diagnostic>& remarks);

/// Drops the voltage that a source was told to apply, where another column has the one that was measured.
void drop_applied(const tables::Block& block, std::vector<Role>& voltages, std::vector<Diagnostic>& remarks);

/// For a message: the first few names.
std::string list_of(const std::vector<Role>& roles);

}  // namespace manysuns::readers
