#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "manysuns/analyzer.h"

namespace manysuns::test {

/// A lumped cell in closed form: each junction voltage gives a current and a terminal voltage, with no solver.
struct ModelCell {
  double photocurrent_a = 10;
  double i01_a = 3e-11;
  double ideality = 1;
  double i02_a = 0;
  double rp_ohm = 50;
  double nondistributed_ohm = 2e-3;
  /// Where above zero, Rs follows the LR-Rs law.
  double infinity_ohm = 0;
  int cells = 1;

  [[nodiscard]] double thermal_v() const { return 0.02569257912 * cells; }
  [[nodiscard]] double junction_a(double junction_v) const;
  [[nodiscard]] double junction_v(double junction_a) const;
  [[nodiscard]] double rs_ohm(double junction_a) const;
  [[nodiscard]] double voc_v(double suns = 1) const { return junction_v(suns * photocurrent_a); }

  struct Peak {
    double pmp_w = 0;
    double vmp_v = 0;
    double rs_ohm = 0;
  };
  /// By brute force.
  [[nodiscard]] Peak peak(double suns = 1) const;

  /// From a little reverse bias to a junction current of 1.4 suns.
  [[nodiscard]] Curve curve(double suns, int points = 250) const;
  [[nodiscard]] Measurement family(const std::vector<double>& suns, int points = 250) const;
};

/// Dark, then tenths of a sun up to 1.2, and two dim levels.
std::vector<double> usual_suns();

void add_noise(Measurement& measurement, double sigma_v, double sigma_a, std::uint64_t seed);

Analysis analyze(const Measurement& measurement, const AnalysisOptions& options = {});
Analysis analyze_files(const std::vector<std::string>& paths, const AnalysisOptions& options = {});
std::vector<std::string> warnings_of(const Analysis& analysis);
std::vector<std::string> notes_of(const Analysis& analysis);
std::vector<std::string> codes_of(const Analysis& analysis);
std::vector<RsPoint> points_of(const Analysis& analysis);

}  // namespace manysuns::test
