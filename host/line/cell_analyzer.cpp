#include "line/cell_analyzer.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace manysuns {

CellAnalyzer::CellAnalyzer(const SourceSetup& setup, bool correct_charge)
    : setup_(setup), analyzer_({.stc = setup.stc, .correct_charge = correct_charge}) {}

std::optional<NotMeasured> CellAnalyzer::find_resistance(CellMeasurement& cell) try {
  if (!cell.fault) setup_.decode(cell);
  if (cell.fault) return cell.fault;
  analyzer_.analyze_resistance(cell.parts.at(0).measurement, analysis_);
  if (!analysis_.charge || !analysis_.charge->too_fast) return std::nullopt;
  return NotMeasured{Fault::kTooFast, "the cell stores too much charge for this flash program; use a slower one"};
} catch (const std::exception& error) {
  return NotMeasured{Fault::kAnalysisFailed, error.what()};
}

AnalysisSummary CellAnalyzer::summary_of(const CellMeasurement& cell) const {
  AnalysisSummary summary(analysis_, cell.parts.front().measurement);
  summary.add_reading(cell.warnings, cell.diagnostics);
  return summary;
}

CellResult CellAnalyzer::begin(CellMeasurement& cell) {
  const std::optional<NotMeasured> fault = find_resistance(cell);
  incomplete_ = fault ? std::nullopt : std::optional(summary_of(cell));
  CellResult result = fault ? setup_.unmeasured(*fault) : setup_.result_of(*incomplete_);
  if (!fault) {
    // This is stored with the verdict, and stays only if the station is killed in the next moment.
    result.analysis.add(
        {.code = "analysis_cut_short", .text = "The station stopped before the analysis was complete."});
    result.intensities = cell.intensities.value_or(
        std::ranges::count_if(analysis_.turek.surface.rows, [](const auto& row) { return row.suns > 0; }));
    result.duration_s = cell.duration_s;
  }
  result.replayed_seq = cell.replayed_seq;
  result.truth = cell.truth;
  result.files = cell.files;
  return result;
}

void CellAnalyzer::complete(const CellMeasurement& cell, CellResult& result) {
  if (!incomplete_) return;
  result.analysis = *std::exchange(incomplete_, std::nullopt);
  try {
    analyzer_.analyze_the_rest(cell.parts.front().measurement, analysis_);
    result.analysis = summary_of(cell);
    if (analysis_.reverse.empty() && cell.duration_s) {
      result.analysis.add({.code = "no_reverse_voltage",
                           .severity = Severity::kNote,
                           .text = "No reverse current: the flash held no reverse voltage."});
    }
    for (const MeasuredPart& part : std::span(cell.parts).subspan(1)) {
      Analysis of_part;
      analyzer_.analyze(part.measurement, of_part);
      result.parts.push_back({part.name, {of_part, part.measurement}});
    }
  } catch (const std::exception& error) {
    // The first step's values stand, and the verdict may be out already.
    result.analysis.add(
        {.code = "analysis_failed", .text = fmt::format("The analysis is not complete: {}.", error.what())});
  }
}

std::optional<CellResult> CellAnalyzer::salvage(const CellMeasurement& cell, const CellResult& unmeasured) try {
  if (!cell.first_curve_is_sound) return std::nullopt;
  const Measurement& measurement = cell.parts.front().measurement;
  analyzer_.analyze_resistance(measurement, analysis_);
  if (!analysis_.charge || analysis_.charge->too_fast || !analysis_.iv.pmp_w || !analysis_.stc) return std::nullopt;
  Analysis curve{.iv = analysis_.iv, .stc = analysis_.stc, .charge = analysis_.charge};
  curve.iv.sigma_pmp_w = curve.stc->sigma_pmp_w =
      std::max(curve.charge->size * *curve.iv.pmp_w / 3, curve.iv.sigma_pmp_w);
  if (!curve.stc->pmp_w) {
    // The sweep itself was cut short on its way down. No silicon cell loses more than this by its temperature.
    constexpr double kPowerPerK = 5e-3;
    curve.stc->pmp_w = curve.iv.pmp_w;
    curve.stc->efficiency = curve.iv.efficiency;
    curve.stc->sigma_pmp_w += kPowerPerK * std::abs(measurement.temperature_c.value_or(25) - 25) * *curve.iv.pmp_w;
  }
  CellResult result = unmeasured;
  result.analysis = {curve, measurement};
  result.analysis.add(
      {.code = "only_one_curve",
       .text = fmt::format("Only the curve at 1 sun was measured. After it, {}.", result.not_measured->detail)});
  result.not_measured.reset();
  result.duration_s = cell.duration_s;
  return result;
} catch (const std::exception&) {
  // The cell stays as it was: not measured.
  return std::nullopt;
}

}  // namespace manysuns
