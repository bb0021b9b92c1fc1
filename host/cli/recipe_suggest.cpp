#include <filesystem>

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/store_flags.h"
#include "quality/recipes/judge.h"
#include "quality/recipes/suggest.h"
#include "results/result_json.h"
#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace manysuns {
namespace {

struct SuggestFlags {
  StoreFlags store;
  std::string output = "-";
  double sigmas = 5;
};

void suggest_recipe(const SuggestFlags& flags) {
  if (flags.output != "-" && std::filesystem::exists(flags.output)) {
    fail("{}: it exists, and is not replaced; name a new file", flags.output);
  }
  ResultStore store(flags.store.data, Access::kRead);
  CellFilter filter = flags.store.filter();
  RecipeSuggester suggester;
  std::string program;
  std::int64_t last_seq = 0;
  store.for_each(filter, [&](const StoredCell& cell) {
    const Json details = Json::parse(cell.details);
    const std::string own = text_at(details, "flash.program");
    if (last_seq > 0 && own != program) {
      fail(
          "{}: the flash program changes from {} to {} at cell {}; pick one product with --lot, --from-seq or --to-seq",
          flags.store.data, in_quotes(program), in_quotes(own), cell.seq);
    }
    program = own;
    last_seq = cell.seq;
    suggester.add(result_to_judge(details));
  });
  const std::string text = suggester.suggest(program, flags.sigmas);

  // A running line may have added cells since.
  filter.to_seq = last_seq;
  const Recipe recipe = read_recipe({"the suggested recipe", text});
  Tally tally;
  store.for_each(filter, [&](const StoredCell& cell) {
    const Judgement judgement = judge(recipe, result_to_judge(Json::parse(cell.details)));
    tally.add(outcome_of(cell.outcome != Outcome::kNotMeasured, judgement.pass), judgement.bin);
    tally.add_blame(judgement);
  });
  const std::string yield = "With it, these cells would be sorted so:\n" + tally_summary(tally);
  if (flags.output == "-") {
    print(text);
    for (std::string_view lines = yield; !lines.empty();) log(take_line(lines));
  } else {
    write_file(flags.output, text);
    print(fmt::format("Wrote {}. {}", flags.output, yield));
  }
}

}  // namespace

void add_recipe_suggest(Command& group) {
  static SuggestFlags flags;
  Command& command = group.add("suggest", "Write limits and bins from a stored lot, and show the yield that they give");
  command.text("FILE", flags.output, "The new recipe; - is standard output");
  command.number("--sigmas K", flags.sigmas, {2, 20}, "How far each limit lies from the lot's median");
  flags.store.add(command);
  command.examples = {"manysuns recipe suggest first.toml --data trial",
                      "manysuns recipe suggest --lot L17 --sigmas 4"};
  command.action = [] { suggest_recipe(flags); };
}

}  // namespace manysuns
