#pragma once

#include <string>
#include <vector>

#include "cli/command.h"

namespace manysuns {

/// Such as "manysuns analyze [OPTIONS] [FILE...]".
std::string usage_line(const Command& command);

struct HelpSection {
  std::string heading;
  /// What the user types, and what it does.
  std::vector<std::pair<std::string, std::string>> entries;
};

std::vector<HelpSection> help_sections(const Command& command);

/// What --help prints.
std::string help_text(const Command& command);

}  // namespace manysuns
