#pragma once

#include <optional>

#include "line/setup.h"
#include "manysuns/analyzer.h"
#include "results/result.h"
#include "sources/flash/record.h"

namespace manysuns {

/// Takes a flash from its record to its result.
class Evaluator {
 public:
  /// `setup` must outlive this.
  explicit Evaluator(const Setup& setup, bool correct_charge = true);

  /// `fault` is what `RecordChecker` found, if anything. The record is then not read.
  CellResult evaluate(const Capture& capture, std::optional<NotMeasured> fault);

  /// The same in two parts. The first has all that sorting needs as a rule, so a verdict need not wait for the second.
  /// Until then the fits are null, and there are no methods.
  CellResult begin(const Capture& capture, std::optional<NotMeasured> fault);
  void complete(CellResult& result);

  /// Follows a `begin` whose result is `unmeasured`. A very high Rs drives the staircases out of range, after a clean
  /// sweep at 1 sun. This then gives that curve's points alone, with three sigmas of Pmp that span the whole
  /// correction.
  std::optional<CellResult> salvage(const Capture& capture, const CellResult& unmeasured);

  /// Of the last cell that was measured.
  [[nodiscard]] const Measurement& measurement() const { return measurement_; }
  [[nodiscard]] const Analysis& analysis() const { return analysis_; }

 private:
  std::optional<NotMeasured> measure(const Record& record);

  const Setup& setup_;
  Analyzer analyzer_;
  Measurement measurement_;
  Analysis analysis_;
  bool incomplete_ = false;
  bool out_of_range_ = false;
};

/// The result of a cell for which there is no flash to look at.
CellResult unmeasured_result(const Setup& setup, NotMeasured fault);

}  // namespace manysuns
