#pragma once

#include <string>

#include "cli/command.h"

namespace manysuns {

/// Fills @VERSION@ and @COMMANDS@ in the page's frame.
std::string man_page(const Command& program, std::string frame);

}  // namespace manysuns
