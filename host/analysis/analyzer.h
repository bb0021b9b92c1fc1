#pragma once

#include <memory>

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

  /// The first part of `analyze`: the curve's points, Turek's iteration and the LR-Rs fit.
  void analyze_resistance(const Measurement& measurement, Analysis& result);

 private:
  class Stages;
  std::unique_ptr<Stages> stages_;
};

}  // namespace manysuns
