// Prints the table of docs/accuracy.md on damage: for each kind, the errors and how often two sigmas cover them.
#include <fmt/core.h>

#include <cmath>
#include <span>

#include "bench/errors.h"
#include "bench/twin_cells.h"
#include "sources/twin/truth.h"

namespace manysuns::bench {
namespace {

void study(std::string_view defect, int cells_of_each_type) {
  Errors pmp;
  Errors rs;
  Errors rs_scores;
  Errors point_scores;
  Errors unevenness;
  int surfaces = 0;
  for (const std::string_view type : twin::kCellTypes) {
    const Setup setup = default_setup(std::string(type));
    Evaluator evaluator(setup);
    const twin::FeedOptions feed{.cell_type = std::string(type),
                                 .defect_rate = defect.empty() ? 0.0 : 1.0,
                                 .defect = std::string(defect),
                                 .severity = twin::Severity()};
    flash_cells(setup, feed, cells_of_each_type, [&](const Capture& capture, const twin::Nest& nest) {
      if (evaluator.evaluate(capture, {}).not_measured) return;
      const Analysis& analysis = evaluator.analysis();
      const TurekResult& turek = analysis.turek;
      pmp.add_percent(analysis.iv.pmp_w, capture.truth->pmp_w);
      rs.add_percent(turek.rs_mpp_ohm, capture.truth->rs_mpp_ohm);
      if (turek.rs_mpp_ohm) rs_scores.add((*turek.rs_mpp_ohm - capture.truth->rs_mpp_ohm) / turek.sigma_rs_mpp_ohm);
      if (turek.unevenness) unevenness.add(100 * *turek.unevenness);
      surfaces += turek.surface.junction_a.empty() ? 0 : 1;
      int place = 0;
      turek.surface.for_each_point([&](const RsPoint& point) {
        if (++place % 13 != 0) return;
        const double true_ohm =
            twin::true_rs_ohm(nest.cell, nest.temperature_c, point.suns.value_or(0), point.current_a);
        point_scores.add((point.rs_ohm - true_ohm) / point.sigma_ohm);
      });
    });
  }
  fmt::print("| {} | {} | {:.3f} | {:+.2f} | {} | {:.2f} | {:+.1f} | {:.0f} | {:+.1f} | {} | {:.0f} | {:.0f} |\n",
             defect.empty() ? "none" : fmt::format("`{}`", defect), pmp.count(), pmp.rms(), pmp.worst(), rs.count(),
             rs.rms(), rs.worst(), rs_scores.percent_within(2), rs_scores.worst(), surfaces,
             point_scores.percent_within(2), unevenness.worst());
}

}  // namespace
}  // namespace manysuns::bench

int main(int argc, char** argv) try {
  const std::span arguments(argv, argc);
  const int cells = argc > 1 ? std::stoi(arguments[1]) : 60;
  fmt::print(
      "| Damage | With Pmp | Rms, % | Worst | With Rs | Rms, % | Worst | Within 2σ, % | Worst, σ | With a surface | "
      "Its "
      "points within 2σ, % | Most unevenness, % |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n");
  manysuns::bench::study("", cells);
  for (const std::string_view defect : manysuns::twin::kDefects) manysuns::bench::study(defect, cells);
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
