// A tester of your own, in small: it sweeps a cell at three intensities, and has manysuns analyse the curves.
#include <manysuns/analyzer.h>

#include <cmath>
#include <cstdio>
#include <string>

namespace {

/// Stands in for your instrument. The cell is one diode, with 2 mΩ in series and a shunt of 500 Ω.
manysuns::Curve sweep(double suns) {
  manysuns::Curve curve;
  curve.suns = suns;
  for (int step = -50; step <= 350; ++step) {
    const double junction_v = 0.002 * step;
    const double current_a = 10 * suns - 3e-11 * std::expm1(junction_v / 0.025693) - junction_v / 500;
    curve.voltage_v.push_back(junction_v - 0.002 * current_a);
    curve.current_a.push_back(current_a);
  }
  return curve;
}

}  // namespace

int main() {
  manysuns::Measurement cell;
  cell.area_cm2 = 244.3;
  cell.temperature_c = 25;
  for (const double suns : {1.0, 0.5, 0.02}) cell.curves.push_back(sweep(suns));

  // Keep both from cell to cell: they then allocate nothing.
  manysuns::Analyzer analyzer;
  manysuns::Analysis result;
  analyzer.analyze(cell, result);

  for (const std::string& warning : result.warnings) std::fprintf(stderr, "%s\n", warning.c_str());
  if (!result.iv.pmp_w || !result.turek.rs_mpp_ohm) return 1;
  std::printf("Pmp %.3f W, Rs %.2f mOhm\n", *result.iv.pmp_w, 1e3 * *result.turek.rs_mpp_ohm);
}
