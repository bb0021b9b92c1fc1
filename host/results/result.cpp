#include "results/result.h"

#include <algorithm>

namespace manysuns {

AnalysisSummary::AnalysisSummary(const Analysis& analysis, const Measurement& measurement)
    : values(read_values(analysis, measurement)),
      stop(analysis.turek.stop),
      rs_source(analysis.turek.rs_mpp_ohm ? std::optional(analysis.turek.rs_source) : std::nullopt),
      methods(analysis.methods),
      warnings(analysis.warnings.begin(), analysis.warnings.end()),
      notes(analysis.notes.begin(), analysis.notes.end()),
      diagnostics(analysis.diagnostics.begin(), analysis.diagnostics.end()) {}

void AnalysisSummary::add(const Diagnostic& diagnostic) {
  (diagnostic.severity == Severity::kNote ? notes : warnings).push_back(diagnostic.text);
  diagnostics.emplace_back(diagnostic);
}

void AnalysisSummary::add_reading(const std::vector<std::string>& texts, const std::vector<Diagnostic>& typed) {
  warnings.insert(warnings.begin(), texts.begin(), texts.end());
  const std::vector<ResultDiagnostic> owned(typed.begin(), typed.end());
  diagnostics.insert(diagnostics.begin(), owned.begin(), owned.end());
}

const ResultDiagnostic* AnalysisSummary::doubt_of(ValueId id) const {
  const auto found = std::ranges::find_if(
      diagnostics, [&](const ResultDiagnostic& one) { return overlap(one.in_doubt, value_table()[id].groups); });
  return found != diagnostics.end() ? &*found : nullptr;
}

std::optional<double> CellResult::value(std::string_view key) const {
  return analysis.values[&value_named(key) - value_table().data()];
}

}  // namespace manysuns
