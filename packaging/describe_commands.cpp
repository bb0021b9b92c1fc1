// Writes the man page and the completions into the current folder, from the program's own table of commands.
#include <exception>

#include "cli/commands.h"
#include "cli/console.h"
#include "packaging/completions.h"
#include "packaging/man_page.h"
#include "support/error.h"
#include "support/files.h"

int main(int argc, char** argv) try {
  if (argc != 2) manysuns::fail("usage: describe_commands manysuns.1.in");
  const manysuns::Command program = manysuns::all_commands();
  manysuns::write_file("manysuns.1", man_page(program, manysuns::read_file(argv[1], 1 << 20)));
  manysuns::write_file("manysuns.bash", bash_completion(program));
  manysuns::write_file("manysuns.zsh", zsh_completion(program));
} catch (const std::exception& error) {
  manysuns::log(error.what());
  return 1;
}
