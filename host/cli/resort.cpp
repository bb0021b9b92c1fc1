#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/store_flags.h"
#include "quality/recipes/judge.h"
#include "results/result_json.h"
#include "support/text.h"

namespace manysuns {
namespace {

struct ResortFlags {
  StoreFlags store;
  std::string recipe_path;
  bool json = false;
};

void resort(const ResortFlags& flags) {
  const Recipe recipe = read_recipe(SettingsText::from_file(flags.recipe_path));
  const CellFilter filter = flags.store.filter();
  Tally before;
  Tally after;
  std::int64_t now_pass = 0;
  std::int64_t now_fail = 0;
  ResultStore(flags.store.data, Access::kRead).for_each(filter, [&](const StoredCell& cell) {
    const Judgement judgement = judge(recipe, result_to_judge(Json::parse(cell.details)));
    before.add(cell.read_verdict());
    after.add(outcome_of(cell.outcome != Outcome::kNotMeasured, judgement.pass), judgement.bin);
    after.add_blame(judgement);
    if (judgement.pass != (cell.outcome == Outcome::kPass)) ++(judgement.pass ? now_pass : now_fail);
  });
  if (flags.json) {
    print(to_text({{"schema", kSchema},
                   {"stored", before.json()},
                   {"resorted", after.json()},
                   {"now_pass", now_pass},
                   {"now_fail", now_fail}}) +
          '\n');
  } else {
    print(fmt::format("As sorted\n{}\nWith recipe {}\n{}\nOf these cells, {} more would pass and {} more would fail.\n",
                      tally_summary(before), in_quotes(recipe.name), tally_summary(after), now_pass, now_fail));
  }
}

}  // namespace

void add_resort(Command& program) {
  static ResortFlags flags;
  Command& command = program.add("resort", "Show the yield and bins that another recipe would have given");
  command.required_text("--recipe FILE", flags.recipe_path, "The recipe to try. Nothing stored is changed");
  command.flag("--json", flags.json, "Print JSON");
  flags.store.add(command);
  command.examples = {"manysuns resort --recipe tighter.toml --from-seq 5000"};
  command.action = [] { resort(flags); };
}

}  // namespace manysuns
