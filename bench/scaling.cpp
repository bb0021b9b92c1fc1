// Prints the analysis's time on each instruction set, and how it grows with the points to a curve.
// Usage: bench_scaling TABLE BASELINE_SECONDS
#include <fmt/core.h>
#include <hwy/targets.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "analysis/numerics/simd.h"
#include "files/reading.h"
#include "manysuns/analyzer.h"
#include "support/clock.h"

namespace manysuns::bench {
namespace {

/// The median.
double time_us(const Measurement& measurement, void (Analyzer::*stage)(const Measurement&, Analysis&), int repeat) {
  Analyzer analyzer;
  Analysis analysis;
  std::vector<std::int64_t> times_ns;
  for (int i = 0; i < repeat; ++i) {
    const std::int64_t start_ns = monotonic_ns();
    (analyzer.*stage)(measurement, analysis);
    times_ns.push_back(monotonic_ns() - start_ns);
  }
  std::ranges::sort(times_ns);
  return 1e-3 * static_cast<double>(times_ns[times_ns.size() / 2]);
}

/// One diode with a shunt and a constant Rs, at 32 intensities.
Measurement family(int points) {
  Measurement measurement{.temperature_c = 25};
  for (int level = 0; level < 32; ++level) {
    Curve& curve = measurement.curves.emplace_back(Curve{.suns = level / 25.0});
    for (int i = 0; i < points; ++i) {
      const double junction_v = -0.1 + 0.8 * i / points;
      curve.current_a.push_back(0.4 * level - 3e-11 * std::expm1(junction_v / 0.0257) - junction_v / 50);
      curve.voltage_v.push_back(junction_v - 2e-3 * curve.current_a.back());
    }
  }
  return measurement;
}

void print_tables(const std::string& table, double baseline_us) {
  const Measurement measurement = read_device({table}, {}).measurement;
  fmt::print(
      "| | Turek and LR-Rs | Times the baseline | Full analysis | Times the baseline |\n|---|--:|--:|--:|--:|\n");
  fmt::print("| NumPy and SciPy | {:.0f} µs | 1 | | |\n", baseline_us);
  for (const std::int64_t targets : {std::int64_t{HWY_SCALAR | HWY_EMU128}, std::int64_t{0}}) {
    hwy::SetSupportedTargetsForTest(targets);
    const double first_us = time_us(measurement, &Analyzer::analyze_resistance, 3000);
    const double full_us = time_us(measurement, &Analyzer::analyze, 3000);
    fmt::print("| {} | {:.1f} µs | {:.0f} | {:.1f} µs | {:.0f} |\n", targets != 0 ? "Scalar" : simd::target_name(),
               first_us, baseline_us / first_us, full_us, baseline_us / full_us);
  }
  fmt::print("\n| Points to a curve | Full analysis | Against a tenth of the points |\n|--:|--:|--:|\n");
  double before_us = NAN;
  for (const int points : {250, 2500, 25000}) {
    const double now_us = time_us(family(points), &Analyzer::analyze, 200);
    fmt::print("| {} | {:.0f} µs | {} |\n", points, now_us,
               std::isnan(before_us) ? "" : fmt::format("{:.1f}", now_us / before_us));
    before_us = now_us;
  }
}

}  // namespace
}  // namespace manysuns::bench

int main(int argc, char** argv) try {
  const std::span arguments(argv, argc);
  if (argc != 3) throw std::invalid_argument("usage: bench_scaling TABLE BASELINE_SECONDS\n");
  manysuns::bench::print_tables(arguments[1], 1e6 * std::stod(arguments[2]));
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
