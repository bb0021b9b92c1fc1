#include <array>

#include "cli/commands.h"
#include "cli/console.h"
#include "sources/twin/feeder.h"

namespace manysuns {

void add_defaults(Command& program) {
  static constexpr std::array<std::string_view, 3> kKinds{"recipe", "program", "station"};
  static std::string kind = "recipe";
  static std::string cell_type = "perc";
  Command& command = program.add("defaults", "Print a built-in recipe, flash program or station file, to start from");
  command.choice("KIND", kind, kKinds, "What to print");
  command.choice("--cell-type TYPE", cell_type, twin::kCellTypes, "For a recipe or a program");
  command.examples = {"manysuns defaults recipe --cell-type topcon > mine.toml"};
  command.action = [] {
    print(SettingsText::built_in(kind + "s/" + (kind == "station" ? "twin" : cell_type) + ".toml").content);
  };
}

}  // namespace manysuns
