#pragma once

#include <functional>
#include <memory>
#include <span>

#include "analysis/analysis.h"
#include "analysis/measurement.h"
#include "analysis/options.h"

namespace manysuns {

/// The whole analysis of one device. It keeps its working memory, so after the first few cells it allocates nothing.
/// One thread at a time may use it.
class Analyzer {
 public:
  explicit Analyzer(const AnalysisOptions& options = {});
  ~Analyzer();
  Analyzer(const Analyzer&) = delete;
  Analyzer& operator=(const Analyzer&) = delete;

  /// Overwrites `result`. Throws std::invalid_argument where arrays that belong together differ in length, or where
  /// a flash holds a value that is not finite or a time that does not rise.
  void analyze(const Measurement& measurement, Analysis& result);

  /// The first part of `analyze`, which is what sorting needs: the curve's points, Turek's iteration, the LR-Rs
  /// split, the reverse currents and the correction to standard conditions.
  void analyze_resistance(const Measurement& measurement, Analysis& result);
  /// The second part. Call it once, right after the first and with the same arguments.
  void analyze_the_rest(const Measurement& measurement, Analysis& result);

  /// Shows the steady-state curves behind the last analysis as (suns, voltage_v, current_a), sorted by voltage.
  /// Its measurement must still exist.
  void for_each_curve(
      const std::function<void(std::optional<double>, std::span<const double>, std::span<const double>)>& visit) const;

 private:
  class Stages;
  std::unique_ptr<Stages> stages_;
};

}  // namespace manysuns
