#include "ports/sockets/keys.h"

#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/console.h"

namespace manysuns {

void add_keys(Command& program) {
  static std::string name;
  Command& command = program.add("keys", "Make a pair of CURVE keys for a station or a client");
  command.required_text("NAME", name, "Writes NAME.secret and NAME.public");
  command.action = [] {
    write_new_keys(name);
    print(fmt::format("Wrote {0}.secret, which stays on this machine, and {0}.public, which its peers need.\n", name));
  };
}

}  // namespace manysuns
