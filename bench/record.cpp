// Prints the time that a line's worker takes from a flash record to its verdict, and on to the whole result.
// Usage: bench_record BASELINE_SECONDS
#include <fmt/core.h>

#include <span>

#include "analysis/numerics/median.h"
#include "bench/twin_cells.h"
#include "quality/recipes/judge.h"
#include "support/clock.h"

namespace manysuns::bench {
namespace {

void time_records(const std::string& cell_type, double baseline_us) {
  constexpr int kCells = 20;
  constexpr int kRounds = 100;
  const Setup setup = default_setup(cell_type);
  const Recipe recipe = read_recipe(SettingsText::built_in("recipes/" + cell_type + ".toml"));
  std::vector<Capture> captures;
  flash_cells(setup, {.cell_type = cell_type, .defect_rate = 0}, kCells,
              [&](const Capture& capture, const twin::Nest&) { captures.push_back(capture); });

  Evaluator evaluator(setup);
  std::vector<double> verdict_us;
  std::vector<double> whole_us;
  for (int round = 0; round < kRounds; ++round) {
    RecordChecker checker(setup.program);
    for (const Capture& capture : captures) {
      const std::int64_t start_ns = monotonic_ns();
      CellResult result = evaluator.begin(capture, checker.check(capture));
      if (!judge(recipe, result).pass) throw std::logic_error("a sound cell did not pass\n");
      verdict_us.push_back(1e-3 * static_cast<double>(monotonic_ns() - start_ns));
      evaluator.complete(result);
      whole_us.push_back(1e-3 * static_cast<double>(monotonic_ns() - start_ns));
    }
  }
  fmt::print("| {} | {} | {:.0f} µs | {:.0f} | {:.0f} µs |\n", cell_type,
             Record(captures.front().words).header().point_count, median(verdict_us), baseline_us / median(verdict_us),
             median(whole_us));
}

}  // namespace
}  // namespace manysuns::bench

int main(int argc, char** argv) try {
  const std::span arguments(argv, argc);
  if (argc != 2) throw std::invalid_argument("usage: bench_record BASELINE_SECONDS\n");
  fmt::print(
      "| Flash | Points | Record to verdict | Times the baseline | To the whole result |\n|---|--:|--:|--:|--:|\n");
  for (const std::string_view type : manysuns::twin::kCellTypes)
    manysuns::bench::time_records(std::string(type), 1e6 * std::stod(arguments[1]));
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
