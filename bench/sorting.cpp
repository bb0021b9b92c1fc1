// Prints the table of docs/sorting.md: how the default recipes sort the twin's cells, against their true power.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <span>

#include "bench/twin_cells.h"
#include "quality/recipes/judge.h"

namespace manysuns::bench {
namespace {

struct Counts {
  int cells = 0;
  int too_weak = 0;
  int escapes = 0;
  int strong_rejects = 0;
  int retests = 0;
  int wrong_bins = 0;
  int rejects = 0;
  std::map<std::string, int> causes;
};

void sort_cells(const std::string& cell_type, int cells, std::map<std::string_view, Counts>& by_defect) {
  const Setup setup = default_setup(cell_type);
  const Recipe recipe = read_recipe(SettingsText::built_in("recipes/" + cell_type + ".toml"));
  const double least_w = std::ranges::find_if(recipe.limits, [](const Limit& limit) {
                           return limit.value.key == "stc.pmp_w";
                         })->min.value_or(0);
  Evaluator evaluator(setup);
  // The recipes' limits were set from seed 1, so another seed judges them.
  const twin::FeedOptions feed{.cell_type = cell_type, .seed = 2, .defect_rate = 0.5, .severity = twin::Severity()};
  flash_cells(setup, feed, cells, [&](const Capture& capture, const twin::Nest& nest) {
    const Judgement judgement = judge(recipe, evaluator.evaluate(capture, {}));
    const double true_w = capture.truth->stc_pmp_w;
    Counts& counts = by_defect[nest.defect];
    ++counts.cells;
    counts.too_weak += true_w < least_w ? 1 : 0;
    if (judgement.bin == recipe.retest.name) {
      ++counts.retests;
    } else if (!judgement.pass) {
      ++counts.rejects;
      counts.strong_rejects += true_w >= least_w ? 1 : 0;
      ++counts.causes[std::string(name_of(judgement.cause.value()))];
    } else if (true_w < least_w) {
      ++counts.escapes;
    } else if (!std::ranges::find(recipe.bins, judgement.bin, &Bin::name)->spans.front().holds(true_w)) {
      ++counts.wrong_bins;
    }
  });
}

void print_table(int cells_of_each_type) {
  std::map<std::string_view, Counts> by_defect;
  for (const std::string_view type : twin::kCellTypes) sort_cells(std::string(type), cells_of_each_type, by_defect);
  fmt::print(
      "| Defect | Cells | Too weak | Escapes | Rejected with enough power | Re-test | In a neighbouring bin | Usual "
      "cause |\n");
  fmt::print("|---|--:|--:|--:|--:|--:|--:|---|\n");
  for (const auto& [defect, counts] : by_defect) {
    const auto usual = std::ranges::max_element(counts.causes, {}, [](const auto& reason) { return reason.second; });
    fmt::print(
        "| {} | {} | {} | {} | {} | {} | {} | {} |\n", defect.empty() ? "none" : defect, counts.cells, counts.too_weak,
        counts.escapes, counts.strong_rejects, counts.retests, counts.wrong_bins,
        usual != counts.causes.end() ? fmt::format("`{}`, {} of {}", usual->first, usual->second, counts.rejects) : "");
  }
}

}  // namespace
}  // namespace manysuns::bench

int main(int argc, char** argv) try {
  const std::span arguments(argv, argc);
  manysuns::bench::print_table(argc > 1 ? std::stoi(arguments[1]) : 1000);
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
