#pragma once

#include <string>

#include "cli/command.h"

namespace manysuns {

std::string bash_completion(const Command& program);
std::string zsh_completion(const Command& program);

}  // namespace manysuns
