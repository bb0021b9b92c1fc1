#include "sources/source.h"

#include "support/error.h"

namespace manysuns {

void CellMeasurement::clear() {
  parts.resize(1);
  record.clear();
  *this = {.parts = std::move(parts), .record = std::move(record)};
}

CellResult SourceSetup::result_of(AnalysisSummary analysis) const {
  return {.analysis = std::move(analysis),
          .program = program_name,
          .program_hash = program_hash,
          .calibration_hash = calibration_hash,
          .calibrated_on = calibrated_on,
          .reference = reference};
}

CellResult SourceSetup::unmeasured(NotMeasured fault) const {
  CellResult result = result_of({});
  result.analysis.add({.code = "not_measured", .text = "The cell was not measured: " + fault.detail + "."});
  result.not_measured = std::move(fault);
  return result;
}

void Source::load(const std::shared_ptr<const SourceSetup>& /*setup*/) {
  fail("this station does not flash its cells");
}

}  // namespace manysuns
