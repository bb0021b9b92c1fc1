#pragma once

#include "cli/command.h"

namespace manysuns {

/// Parses the arguments, runs the chosen command and returns the exit status.
int run_program(const Command& program, int argc, const char* const* argv);

}  // namespace manysuns
