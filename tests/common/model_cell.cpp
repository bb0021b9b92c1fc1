#include "tests/common/model_cell.h"

#include <cmath>
#include <random>

#include "files/reading.h"

namespace manysuns::test {

double ModelCell::junction_a(double junction_v) const {
  return i01_a * std::expm1(junction_v / (ideality * thermal_v())) +
         i02_a * std::expm1(junction_v / (2 * thermal_v())) + junction_v / rp_ohm;
}

double ModelCell::junction_v(double junction_a) const {
  double low = 0;
  double high = 3.0 * cells;
  for (int step = 0; step < 60; ++step)
    (this->junction_a((low + high) / 2) < junction_a ? low : high) = (low + high) / 2;
  return low;
}

double ModelCell::rs_ohm(double junction_a) const {
  return nondistributed_ohm + (infinity_ohm > 0 ? 1 / (1 / infinity_ohm + junction_a / thermal_v()) : 0);
}

ModelCell::Peak ModelCell::peak(double suns) const {
  Peak best;
  const double voc = voc_v(suns);
  for (int step = 8000; step < 20000; ++step) {
    const double inner_v = voc * step / 20000;
    const double inner_a = junction_a(inner_v);
    const double current = suns * photocurrent_a - inner_a;
    const double voltage = inner_v - current * rs_ohm(inner_a);
    if (voltage * current > best.pmp_w) best = {voltage * current, voltage, rs_ohm(inner_a)};
  }
  return best;
}

Curve ModelCell::curve(double suns, int points) const {
  Curve result{.suns = suns};
  const double top_v = voc_v(1.4);
  for (int i = 0; i < points; ++i) {
    const double inner_v = top_v * (1.15 * i / (points - 1) - 0.15);
    const double inner_a = junction_a(inner_v);
    result.current_a.push_back(suns * photocurrent_a - inner_a);
    result.voltage_v.push_back(inner_v - result.current_a.back() * rs_ohm(inner_a));
  }
  return result;
}

Measurement ModelCell::family(const std::vector<double>& suns, int points) const {
  Measurement measurement{.area_cm2 = 25 * photocurrent_a * cells, .temperature_c = 25, .cells_in_series = cells};
  for (const double level : suns) measurement.curves.push_back(curve(level, points));
  return measurement;
}

std::vector<double> usual_suns() { return {0, 0.03, 0.06, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2}; }

void add_noise(Measurement& measurement, double sigma_v, double sigma_a, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  std::normal_distribution normal;
  for (Curve& curve : measurement.curves) {
    for (double& voltage : curve.voltage_v) voltage += sigma_v * normal(engine);
    for (double& current : curve.current_a) current += sigma_a * normal(engine);
  }
}

Analysis analyze(const Measurement& measurement, const AnalysisOptions& options) {
  Analysis analysis;
  Analyzer(options).analyze(measurement, analysis);
  return analysis;
}

Analysis analyze_files(const std::vector<std::string>& paths, const AnalysisOptions& options) {
  return analyze(read_device(paths, {}).measurement, options);
}

std::vector<std::string> warnings_of(const Analysis& analysis) {
  return {analysis.warnings.begin(), analysis.warnings.end()};
}

std::vector<std::string> notes_of(const Analysis& analysis) { return {analysis.notes.begin(), analysis.notes.end()}; }

std::vector<std::string> codes_of(const Analysis& analysis) {
  std::vector<std::string> codes;
  for (const Diagnostic& diagnostic : analysis.diagnostics) codes.emplace_back(diagnostic.code);
  return codes;
}

std::vector<RsPoint> points_of(const Analysis& analysis) {
  std::vector<RsPoint> points;
  analysis.turek.surface.for_each_point([&](const RsPoint& point) { points.push_back(point); });
  return points;
}

}  // namespace manysuns::test
