#pragma once

#include "line/cell_analyzer.h"
#include "sources/flash/flash_source.h"

namespace manysuns {

/// Takes a flash from its record to its result as a line does, but on the calling thread.
class Evaluator {
 public:
  /// `setup` must outlive this.
  explicit Evaluator(const Setup& setup, bool correct_charge = true) : analyzer_(setup, correct_charge) {}

  /// `fault` is what `RecordChecker` found, if anything.
  CellResult evaluate(const Capture& capture, std::optional<NotMeasured> fault) {
    CellResult result = begin(capture, std::move(fault));
    complete(result);
    return result;
  }
  CellResult begin(const Capture& capture, std::optional<NotMeasured> fault) {
    cell_.clear();
    take_capture(capture, cell_);
    cell_.fault = std::move(fault);
    return analyzer_.begin(cell_);
  }
  void complete(CellResult& result) { analyzer_.complete(cell_, result); }
  std::optional<CellResult> salvage(const CellResult& unmeasured) { return analyzer_.salvage(cell_, unmeasured); }

  [[nodiscard]] const Measurement& measurement() const { return cell_.parts.front().measurement; }
  [[nodiscard]] const Analysis& analysis() const { return analyzer_.analysis(); }

 private:
  CellAnalyzer analyzer_;
  CellMeasurement cell_;
};

}  // namespace manysuns
