#include "cli/commands.h"
#include "cli/parser.h"

// NOLINTNEXTLINE(bugprone-exception-escape): run_program catches all that a command throws.
int main(int argc, char** argv) { return manysuns::run_program(manysuns::all_commands(), argc, argv); }
