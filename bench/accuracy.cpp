// Prints the table of docs/accuracy.md on sound cells: the line's results against the twin's truth.
#include <fmt/core.h>

#include <array>
#include <span>

#include "bench/errors.h"
#include "bench/twin_cells.h"
#include "sources/twin/truth.h"

namespace manysuns::bench {
namespace {

struct Compared {
  const char* name;
  const char* key;
  double (*truth)(const CellTruth&, const twin::Nest&);
};

constexpr std::array kCompared{
    Compared{"Isc", "iv.isc_a", [](const CellTruth& truth, const twin::Nest&) { return truth.isc_a; }},
    Compared{"Voc", "iv.voc_v", [](const CellTruth& truth, const twin::Nest&) { return truth.voc_v; }},
    Compared{"Pmp", "iv.pmp_w", [](const CellTruth& truth, const twin::Nest&) { return truth.pmp_w; }},
    Compared{"Pmp at 25 °C", "stc.pmp_w", [](const CellTruth& truth, const twin::Nest&) { return truth.stc_pmp_w; }},
    Compared{"Rs at MPP", "turek.rs_mpp_ohm",
             [](const CellTruth& truth, const twin::Nest&) { return truth.rs_mpp_ohm; }},
    Compared{
        "Lifetime", "wafer.lifetime_s",
        [](const CellTruth&, const twin::Nest& nest) { return twin::true_lifetime_s(nest.cell, nest.temperature_c); }},
    Compared{"Doping", "wafer.doping_per_cm3",
             [](const CellTruth&, const twin::Nest& nest) { return nest.cell.doping_per_cm3; }},
    Compared{"J0", "wafer.j0_a_per_cm2",
             [](const CellTruth&, const twin::Nest& nest) { return nest.cell.j01_a_per_cm2; }}};

void study(const std::string& cell_type, int cells) {
  const Setup setup = default_setup(cell_type);
  Evaluator corrected(setup);
  Evaluator uncorrected(setup, false);
  std::array<Errors, kCompared.size()> with{};
  std::array<Errors, kCompared.size()> without{};
  flash_cells(setup, {.cell_type = cell_type, .defect_rate = 0}, cells,
              [&](const Capture& capture, const twin::Nest& nest) {
                const CellResult result = corrected.evaluate(capture, {});
                const CellResult raw = uncorrected.evaluate(capture, {});
                for (std::size_t row = 0; row < kCompared.size(); ++row) {
                  const double truth = kCompared.at(row).truth(*capture.truth, nest);
                  with.at(row).add_percent(result.value(kCompared.at(row).key), truth);
                  without.at(row).add_percent(raw.value(kCompared.at(row).key), truth);
                }
              });
  for (std::size_t row = 0; row < kCompared.size(); ++row) {
    const Errors& errors = with.at(row);
    if (errors.count() == 0) continue;
    const int decimals = errors.rms() < 1 ? 3 : 1;
    fmt::print("| {1} | {2} | {3} | {4:+.{0}f} | {5:.{0}f} | {6:+.{0}f} | {7} |\n", decimals, cell_type,
               kCompared.at(row).name, errors.count(), errors.mean(), errors.spread(), errors.worst(),
               without.at(row).count() > 0 ? fmt::format("{:+.2f}", without.at(row).worst()) : "");
  }
}

}  // namespace
}  // namespace manysuns::bench

int main(int argc, char** argv) try {
  const std::span arguments(argv, argc);
  fmt::print("| Type | Value | Cells | Bias | Spread | Worst | Worst, uncorrected |\n|---|---|--:|--:|--:|--:|--:|\n");
  for (const std::string_view type : manysuns::twin::kCellTypes)
    manysuns::bench::study(std::string(type), argc > 1 ? std::stoi(arguments[1]) : 200);
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
