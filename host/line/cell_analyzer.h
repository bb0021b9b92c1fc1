#pragma once

#include <optional>

#include "manysuns/analyzer.h"
#include "sources/source.h"

namespace manysuns {

/// Takes a cell from what its source returned to its result. An analysis that fails costs that cell, and throws
/// nothing.
class CellAnalyzer {
 public:
  /// `setup` must outlive this.
  explicit CellAnalyzer(const SourceSetup& setup, bool correct_charge = true);

  /// The first step has all that sorting needs as a rule, so a verdict need not wait for the second. Until then the
  /// fits are null, and there are no methods.
  CellResult begin(CellMeasurement& cell);
  /// It does nothing the second time, or for a cell that was not measured.
  void complete(const CellMeasurement& cell, CellResult& result);

  /// Follows a `begin` whose result is `unmeasured`. Where the first curve is sound, this gives that curve's points
  /// alone, with three sigmas of Pmp that span the whole correction for stored charge.
  std::optional<CellResult> salvage(const CellMeasurement& cell, const CellResult& unmeasured);

  /// Of the last cell that was measured.
  [[nodiscard]] const Analysis& analysis() const { return analysis_; }

 private:
  std::optional<NotMeasured> find_resistance(CellMeasurement& cell);
  [[nodiscard]] AnalysisSummary summary_of(const CellMeasurement& cell) const;

  const SourceSetup& setup_;
  Analyzer analyzer_;
  Analysis analysis_;
  /// Until the second step: the first one's summary.
  std::optional<AnalysisSummary> incomplete_;
};

}  // namespace manysuns
