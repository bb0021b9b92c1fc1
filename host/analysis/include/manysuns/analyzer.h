#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "manysuns/analysis.h"
#include "manysuns/measurement.h"
#include "manysuns/options.h"

namespace manysuns {

/// The whole analysis of one device. It keeps its working memory, so after the first few cells it allocates nothing.
/// One thread at a time may use it.
class Analyzer {
 public:
  /// Throws std::invalid_argument for an option that is out of range.
  explicit Analyzer(const AnalysisOptions& options = {});
  ~Analyzer();
  Analyzer(const Analyzer&) = delete;
  Analyzer& operator=(const Analyzer&) = delete;
  /// The one that was moved from may only be assigned to or destroyed.
  Analyzer(Analyzer&& other) noexcept;
  Analyzer& operator=(Analyzer&& other) noexcept;

  /// Overwrites `result`. Poor data is no error: it leaves values empty, and a warning says why. Throws
  /// std::invalid_argument, naming the member, for what cannot be a measurement: arrays that differ in length, an
  /// impossible area, temperature or count of cells, or a flash whose values are not finite or whose time does not
  /// rise.
  void analyze(const Measurement& measurement, Analysis& result);

  /// The first part of `analyze`, which is what sorting needs: the curve's points, Turek's iteration, the LR-Rs
  /// split, the reverse currents and the correction to standard conditions.
  void analyze_resistance(const Measurement& measurement, Analysis& result);
  /// The second part. Call it once, right after the first and with the same arguments, or it throws std::logic_error.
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
