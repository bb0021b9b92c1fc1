// Prints the table of docs/methods.md: each method's bias on clean, steady-state curves of the twin's typical cells.
#include "manysuns/methods.h"

#include <fmt/core.h>

#include <cstdio>

#include "manysuns/analyzer.h"
#include "sources/twin/feeder.h"
#include "sources/twin/truth.h"

namespace manysuns::bench {
namespace {

Curve steady_curve(const twin::CellParameters& parameters, double suns, double external_ohm) {
  twin::Cell cell(parameters, 25);
  Curve curve{.suns = suns, .external_ohm = external_ohm};
  const double conductance_s = 1 / (1e-7 + external_ohm);
  const double least_a = -1.3 * parameters.area_cm2 * parameters.photocurrent_a_per_cm2;
  for (int step = -50; cell.current_a() > least_a; ++step) {
    cell.settle(suns, {-0.002 * step * conductance_s, conductance_s});
    curve.voltage_v.push_back(0.002 * step);
    curve.current_a.push_back(cell.current_a());
  }
  return curve;
}

void print_table() {
  std::vector<std::string> rows{"| Turek's iteration | two or more intensities | no diode law |"};
  for (const Method& method : methods())
    rows.push_back(fmt::format("| `{}` | {} | {} |", method.name, method.needs, method.assumes));
  for (const std::string_view type : twin::kCellTypes) {
    const twin::CellParameters cell = twin::nominal_cell(type);
    Measurement measurement{.temperature_c = 25, .curves = {steady_curve(cell, 1, 3e-3)}};
    for (const double suns : {0.0, 0.02, 0.04, 0.07, 0.1, 0.2, 0.3, 0.5, 0.7, 1.0})
      measurement.curves.push_back(steady_curve(cell, suns, 0));
    Analysis analysis;
    Analyzer().analyze(measurement, analysis);
    const double true_ohm = twin::solve_truth(cell, 25).rs_mpp_ohm;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const auto rs_ohm = row == 0 ? analysis.turek.rs_mpp_ohm : analysis.methods[row - 1].rs_ohm;
      rows[row] += rs_ohm ? fmt::format(" {:+.1f} |", 100 * (*rs_ohm / true_ohm - 1)) : " – |";
    }
  }
  fmt::print("| Method | Needs | Assumes | PERC | TOPCon | HJT |\n|---|---|---|--:|--:|--:|\n");
  for (const std::string& row : rows) fmt::print("{}\n", row);
}

}  // namespace
}  // namespace manysuns::bench

int main() try { manysuns::bench::print_table(); } catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
