#include "line/evaluator.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sources/flash/measurement_checks.h"

namespace manysuns {
namespace {

CellResult result_of(const Setup& setup, AnalysisSummary analysis) {
  return {.analysis = std::move(analysis),
          .program = setup.program.name,
          .program_hash = setup.program_hash,
          .calibration_hash = setup.station_hash,
          .calibrated_on = setup.station.calibrated_on,
          .reference = setup.station.reference};
}

}  // namespace

Evaluator::Evaluator(const Setup& setup, bool correct_charge)
    : setup_(setup), analyzer_({.stc = setup.program.cell.stc, .correct_charge = correct_charge}) {}

std::optional<NotMeasured> Evaluator::measure(const Record& record) {
  decode_record(record, setup_.program, setup_.station, measurement_);
  if (auto fault = check_measurement(record, measurement_.flash, setup_.program, setup_.station)) {
    out_of_range_ = is_only_out_of_range(*fault, record, setup_.station);
    return fault;
  }
  try {
    analyzer_.analyze_resistance(measurement_, analysis_);
  } catch (const std::exception& error) {
    return NotMeasured{"analysis_failed", error.what()};
  }
  if (analysis_.charge && analysis_.charge->too_fast) {
    return NotMeasured{"too_fast", "the cell stores too much charge for this flash program; use a slower one"};
  }
  return std::nullopt;
}

CellResult Evaluator::begin(const Capture& capture, std::optional<NotMeasured> fault) {
  out_of_range_ = false;
  if (!fault) fault = measure(Record(capture.words));
  incomplete_ = !fault;
  CellResult result = fault ? unmeasured_result(setup_, *fault) : result_of(setup_, {analysis_, measurement_});
  if (!fault) {
    // This is stored with the verdict, and stays only if the station is killed in the next moment.
    result.analysis.add(
        {.code = "analysis_cut_short", .text = "The station stopped before the analysis was complete."});
    result.intensities =
        std::ranges::count_if(analysis_.turek.surface.rows, [](const auto& row) { return row.suns > 0; });
    result.duration_s = Record(capture.words).duration_s();
  }
  result.replayed_seq = capture.replayed_seq;
  result.truth = capture.truth;
  return result;
}

void Evaluator::complete(CellResult& result) {
  if (!std::exchange(incomplete_, false)) return;
  analyzer_.analyze_the_rest(measurement_, analysis_);
  result.analysis = {analysis_, measurement_};
  if (analysis_.reverse.empty())
    result.analysis.add({.code = "no_reverse_voltage",
                         .severity = Severity::kNote,
                         .text = "No reverse current: the flash held no reverse voltage."});
}

std::optional<CellResult> Evaluator::salvage(const Capture& capture, const CellResult& unmeasured) {
  if (!out_of_range_) return std::nullopt;
  const Record record(capture.words);
  Flash& flash = measurement_.flash;
  const std::size_t clean = points_before_clipping(record);
  for (auto* column : {&flash.time_s, &flash.suns, &flash.monitor_suns, &flash.voltage_v, &flash.current_a})
    column->resize(clean);
  analyzer_.analyze_resistance(measurement_, analysis_);
  if (!analysis_.charge || analysis_.charge->too_fast) return std::nullopt;
  Analysis curve{.iv = analysis_.iv, .stc = analysis_.stc, .charge = analysis_.charge};
  curve.iv.sigma_pmp_w = curve.stc->sigma_pmp_w =
      std::max(curve.charge->size * *curve.iv.pmp_w / 3, curve.iv.sigma_pmp_w);
  if (!curve.stc->pmp_w) {
    // The sweep itself was cut short on its way down. No silicon cell loses more than this by its temperature.
    constexpr double kPowerPerK = 5e-3;
    curve.stc->pmp_w = curve.iv.pmp_w;
    curve.stc->efficiency = curve.iv.efficiency;
    curve.stc->sigma_pmp_w += kPowerPerK * std::abs(record.temperature_c() - 25) * *curve.iv.pmp_w;
  }
  CellResult result = unmeasured;
  result.analysis = {curve, measurement_};
  result.analysis.add(
      {.code = "only_one_curve",
       .text = fmt::format("Only the curve at 1 sun was measured. After it, {}.", result.not_measured->detail)});
  result.not_measured.reset();
  result.duration_s = record.duration_s();
  return result;
}

CellResult Evaluator::evaluate(const Capture& capture, std::optional<NotMeasured> fault) {
  CellResult result = begin(capture, std::move(fault));
  complete(result);
  return result;
}

CellResult unmeasured_result(const Setup& setup, NotMeasured fault) {
  CellResult result = result_of(setup, {});
  result.analysis.add({.code = "not_measured", .text = "The cell was not measured: " + fault.detail + "."});
  result.not_measured = std::move(fault);
  return result;
}

}  // namespace manysuns
