// Prints the figure of docs/process-control.md: false alarms of the default charts on a line that does not drift.
// Eight hours are 28,800 flashes, so each shift draws its cells at random from a pool that the twin has measured.
#include <fmt/core.h>

#include <random>

#include "bench/twin_cells.h"
#include "quality/charts/monitor.h"
#include "quality/recipes/judge.h"
#include "results/result_json.h"

namespace manysuns::bench {
namespace {

void count_alarms() {
  constexpr int kPool = 3000;
  constexpr int kShifts = 200;
  constexpr int kShiftCells = 8 * 3600;
  const Setup setup = default_setup("topcon");
  const Recipe recipe = read_recipe(SettingsText::built_in("recipes/topcon.toml"));
  Evaluator evaluator(setup);
  std::vector<Json> pool;
  flash_cells(setup, {.cell_type = "topcon"}, kPool, [&](const Capture& capture, const twin::Nest&) {
    const CellResult typed = evaluator.evaluate(capture, {});
    const Json result = details_json(typed);
    pool.push_back({{"seq", 1},
                    {"measured", true},
                    {"pass", judge(recipe, typed).pass},
                    {"stc", result["stc"]},
                    {"turek", result["turek"]},
                    {"lr_rs", result["lr_rs"]},
                    {"reverse", result["reverse"]},
                    {"wafer", result["wafer"]}});
  });
  std::mt19937_64 engine(1);
  std::size_t signals = 0;
  const spc::MonitorOptions options;
  for (int shift = 0; shift < kShifts; ++shift) {
    spc::Monitor monitor(options, 1);
    for (std::size_t cell = 0; cell < options.subgroup * options.baseline + kShiftCells; ++cell) {
      signals += monitor.add(pool[engine() % pool.size()]).size();
    }
  }
  fmt::print("{} false alarms in {} shifts of {} cells, each with a baseline of its own: {:.2f} a shift\n", signals,
             kShifts, kShiftCells, static_cast<double>(signals) / kShifts);
}

}  // namespace
}  // namespace manysuns::bench

int main() try { manysuns::bench::count_alarms(); } catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
