#include "quality/recipes/recipe.h"

#include <fmt/format.h>

#include <algorithm>

#include "cli/commands.h"
#include "cli/console.h"
#include "support/text.h"

namespace manysuns {

void add_recipe(Command& program) {
  static std::string path;
  Command& group = program.add("recipe", "Suggest or check a sorting recipe, or list the values that one can limit");
  add_recipe_suggest(group);

  Command& check = group.add("check", "Name the line of every mistake in a recipe");
  check.required_text("FILE", path, "The recipe");
  check.action = [] {
    const Recipe recipe = read_recipe(SettingsText::from_file(path));
    print(fmt::format("{}: recipe {} is sound: {}, {}, hash {}\n", path, in_quotes(recipe.name),
                      counted(recipe.limits.size(), "limit"),
                      counted(recipe.bin_values.empty() ? 0 : recipe.bins.size(), "bin"), recipe.hash));
    for (const std::string& gap : recipe.gaps)
      log(fmt::format("Cells are rejected there, as the recipe allows: {}.", gap));
    if (std::ranges::any_of(recipe.limits, [](const Limit& limit) { return limit.value.key.ends_with(".rp_ohm"); })) {
      log("Rp is null on cells whose shunt is too weak to measure, so the best cells may go to re-test. Limit "
          "reverse.current2_a instead.");
    }
  };

  group.add("values", "List the values that a recipe can limit or bin by").action = [] {
    print(fmt::format("{}\n", fmt::join(analysis_value_names(), "\n")));
  };
}

}  // namespace manysuns
