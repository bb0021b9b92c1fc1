#include "results/result_json.h"

#include "results/analysis_json.h"
#include "results/cause.h"
#include "results/reason_json.h"
#include "support/clock.h"

namespace manysuns {
namespace {

void write_truth(const CellTruth& truth, JsonWriter& json) {
  json.field("pmp_w", truth.pmp_w).field("voc_v", truth.voc_v).field("isc_a", truth.isc_a);
  json.field("rs_mpp_ohm", truth.rs_mpp_ohm).field("temperature_c", truth.temperature_c);
  json.field("stc_pmp_w", truth.stc_pmp_w).text_or_null("defect", truth.defect).text_or_null("fault", truth.fault);
}

void write_sources(const CellResult& result, JsonWriter& json) {
  if (!result.inputs.empty()) {
    json.open("inputs");
    for (const auto& [name, value] : result.inputs) json.field(name, value);
    json.close();
  }
  if (!result.files.empty()) {
    json.open_list("files");
    for (const CellFile& file : result.files)
      json.open()
          .field("name", file.name)
          .field("time", to_rfc3339(file.time_us))
          .text_or_null("hash", file.hash)
          .close();
    json.close();
  }
  if (result.replayed_seq) json.field("replayed_seq", result.replayed_seq);
}

}  // namespace

Json box_json(const BoxPlace& box) {
  return {{"number", box.number}, {"count", box.count}, {"capacity", box.capacity}};
}

std::string verdict_text(const Verdict& verdict) {
  JsonWriter json(512);
  json.field("schema", kSchema).field("station", verdict.station).field("seq", verdict.seq);
  json.field("cell_id", verdict.cell_id)
      .text_or_null("request_id", verdict.request_id)
      .text_or_null("lot", verdict.lot);
  json.field("time", to_rfc3339(verdict.time_us));
  json.field("captured_ns", verdict.captured_ns != 0 ? std::optional(verdict.captured_ns) : std::nullopt);
  json.field("measured", verdict.measured).field("pass", verdict.judgement.pass);
  json.field("bin", verdict.judgement.bin).field("bin_number", verdict.judgement.bin_number);
  if (const auto& box = verdict.box) {
    json.open("box").field("number", box->number).field("count", box->count).field("capacity", box->capacity).close();
  } else {
    json.field("box", nullptr);
  }
  write_reasons(verdict.judgement.reasons, json);
  json.text_or_null("cause", verdict.judgement.cause ? name_of(*verdict.judgement.cause) : "");
  json.field("recipe_hash", verdict.recipe_hash);
  json.field("simulated", verdict.simulated).text_or_null("product", verdict.product).field("check", verdict.check);
  return json.finish();
}

Verdict read_verdict(const Json& json) {
  const auto whole = [&](const char* path) { return std::llround(number_at(json, path).value_or(0)); };
  const auto is_true = [&](const char* key) { return json.contains(key) && json[key] == true; };
  Verdict verdict{.station = text_at(json, "station"),
                  .simulated = is_true("simulated") || json.contains("truth"),
                  .seq = whole("seq"),
                  .cell_id = text_at(json, "cell_id"),
                  .request_id = text_at(json, "request_id"),
                  .lot = text_at(json, "lot"),
                  .time_us = parse_rfc3339(text_at(json, "time")).value_or(0),
                  .measured = is_true("measured"),
                  .judgement = {is_true("pass"), text_at(json, "bin"), read_reasons(json),
                                static_cast<int>(whole("bin_number")), cause_named(text_at(json, "cause"))},
                  .recipe_hash = text_at(json, "recipe_hash"),
                  .product = text_at(json, "product"),
                  .check = is_true("check")};
  if (whole("box.number") != 0) verdict.box = {whole("box.number"), whole("box.count"), whole("box.capacity")};
  if (!json.contains("cause") && !verdict.check && !verdict.judgement.reasons.empty())
    verdict.judgement.cause = cause_of(verdict.judgement.reasons, result_to_judge(json));
  return verdict;
}

std::string details_text(const CellResult& result) {
  JsonWriter json(6000);
  write_analysis(result.analysis, json);
  if (const auto& fault = result.not_measured) {
    json.open("not_measured").field("cause", fault->name()).field("detail", fault->detail).close();
  } else {
    json.field("not_measured", nullptr);
  }
  json.open("flash").field("intensities", result.intensities).field("duration_s", result.duration_s);
  json.field("program", result.program).close();
  json.field("program_hash", result.program_hash).field("calibration_hash", result.calibration_hash);
  json.open("calibration").text_or_null("time", result.calibrated_on).text_or_null("reference", result.reference.name);
  json.field("uncertainty_percent", result.reference.uncertainty_percent);
  json.field("mismatch", result.reference.mismatch).close();
  json.field("version", MANYSUNS_VERSION);
  write_sources(result, json);
  if (!result.parts.empty()) {
    json.open("parts");
    for (const PartResult& part : result.parts) {
      write_analysis(part.analysis, json.open(part.name));
      json.close();
    }
    json.close();
  }
  if (result.truth) write_truth(*result.truth, json.open("truth"));
  return json.finish();
}

CellResult result_to_judge(const Json& details) {
  CellResult result;
  for (ValueId id = 0; id < value_table().size(); ++id)
    result.analysis.values[id] = number_at(details, value_table()[id].key);
  result.analysis.diagnostics = read_diagnostics(details);
  if (const Json* inputs = find_path(details, "inputs"); inputs != nullptr) {
    for (const auto& [name, value] : inputs->items()) result.inputs[name] = value.get<double>();
  }
  if (const std::string cause = text_at(details, "not_measured.cause"); !cause.empty())
    result.not_measured = NotMeasured{fault_named(cause), text_at(details, "not_measured.detail")};
  return result;
}

Json truth_json(const CellTruth& truth) {
  JsonWriter json;
  write_truth(truth, json);
  return Json::parse(json.finish());
}

}  // namespace manysuns
