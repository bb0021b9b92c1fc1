#include "line/evaluator.h"

#include <algorithm>

#include "device/measurement_checks.h"
#include "formats/analysis_json.h"

namespace manysuns {
namespace {

void add_provenance(Json& details, const Setup& setup, std::ptrdiff_t intensities, std::optional<double> duration_s) {
  details["flash"] = {
      {"intensities", intensities}, {"duration_s", or_null(duration_s)}, {"program", setup.program.name}};
  details["program_hash"] = setup.program_hash;
  details["calibration_hash"] = setup.station_hash;
}

}  // namespace

Evaluator::Evaluator(const Setup& setup, bool correct_charge)
    : setup_(setup), analyzer_({.stc = setup.program.cell.stc, .correct_charge = correct_charge}) {}

std::optional<NotMeasured> Evaluator::measure(const Record& record) {
  decode_record(record, setup_.program, setup_.station, measurement_);
  if (auto fault = check_measurement(record, measurement_.flash, setup_.program, setup_.station)) return fault;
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

Json Evaluator::begin(const Capture& capture, std::optional<NotMeasured> fault) {
  if (!fault) fault = measure(Record(capture.words));
  incomplete_ = !fault;
  Json details = fault ? unmeasured_details(setup_, *fault) : analysis_json(analysis_, measurement_);
  if (!fault) {
    // This is stored with the verdict, and stays only if the station is killed in the next moment.
    details["warnings"].push_back("The station stopped before the analysis was complete.");
    details["not_measured"] = nullptr;
    const auto lit = std::ranges::count_if(analysis_.turek.surface.rows, [](const auto& row) { return row.suns > 0; });
    add_provenance(details, setup_, lit, Record(capture.words).duration_s());
  }
  if (capture.replayed_seq) details["replayed_seq"] = *capture.replayed_seq;
  if (capture.truth) details["truth"] = truth_json(*capture.truth);
  return details;
}

void Evaluator::complete(Json& details) {
  if (!std::exchange(incomplete_, false)) return;
  analyzer_.analyze_the_rest(measurement_, analysis_);
  update_the_rest(analysis_, details);
  if (analysis_.reverse.empty())
    details["warnings"].push_back("No reverse current: the flash held no reverse voltage.");
}

Json Evaluator::evaluate(const Capture& capture, std::optional<NotMeasured> fault) {
  Json details = begin(capture, std::move(fault));
  complete(details);
  return details;
}

Json unmeasured_details(const Setup& setup, const NotMeasured& fault) {
  Json details = analysis_json({}, {});
  details["warnings"].push_back("The cell was not measured: " + fault.detail + ".");
  details["not_measured"] = {{"cause", fault.cause}, {"detail", fault.detail}};
  add_provenance(details, setup, 0, std::nullopt);
  return details;
}

Json truth_json(const CellTruth& truth) {
  return {{"pmp_w", truth.pmp_w},
          {"voc_v", truth.voc_v},
          {"isc_a", truth.isc_a},
          {"rs_mpp_ohm", truth.rs_mpp_ohm},
          {"temperature_c", truth.temperature_c},
          {"stc_pmp_w", truth.stc_pmp_w},
          {"defect", text_or_null(truth.defect)},
          {"fault", text_or_null(truth.fault)}};
}

}  // namespace manysuns
