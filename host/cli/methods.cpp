#include "manysuns/methods.h"

#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/console.h"

namespace manysuns {

void add_methods(Command& program) {
  program.add("methods", "List the published ways to find Rs that `analyze` applies").action = [] {
    for (const Method& method : methods()) {
      print(fmt::format("{}\n  Source:  {}\n  Needs:   {}\n  Assumes: {}\n", method.name, method.source, method.needs,
                        method.assumes));
    }
  };
}

}  // namespace manysuns
