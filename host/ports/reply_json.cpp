#include "ports/reply_json.h"

#include <fmt/format.h>

#include "results/result_json.h"
#include "support/clock.h"

namespace manysuns {
namespace {

Json stages_json(const std::array<std::int64_t, kStageNames.size()>& times_ns) {
  Json json;
  for (std::size_t i = 0; i < kStageNames.size(); ++i)
    json[std::string(kStageNames.at(i))] = 1e-9 * static_cast<double>(times_ns.at(i));
  return json;
}

Json check_json(const CheckStatus& check) {
  const auto past = [](const std::optional<PastCheck>& one) {
    return one ? Json{{"seq", one->seq}, {"time", to_rfc3339(one->time_us)}} : Json();
  };
  const auto span_json = [](const SeqSpan& span) { return Json{{"from_seq", span.from_seq}, {"to_seq", span.to_seq}}; };
  const std::vector<SeqSpan>& suspects = check.suspects;
  Json spans = Json::array();
  for (const SeqSpan& span : suspects) spans.push_back(span_json(span));
  return {{"cell", check.cell},
          {"last", past(check.last)},
          {"last_good", past(check.last_good)},
          {"suspect", suspects.empty() ? Json() : span_json({suspects.front().from_seq, suspects.back().to_seq})},
          {"suspect_spans", spans}};
}

struct ReplyWriter {
  std::string operator()(const Refusal& refusal) const {
    constexpr std::array kCodes{"bad_request", "conflict",    "bad_recipe", "busy",
                                "stopping",    "bad_product", "unreadable"};
    return to_text({{"error", refusal.why}, {"code", kCodes.at(static_cast<std::size_t>(refusal.code))}});
  }
  std::string operator()(const Verdict& verdict) const { return verdict_text(verdict); }
  std::string operator()(const StoredVerdict& verdict) const { return verdict.text; }
  std::string operator()(const ReplayPage& page) const {
    return fmt::format(R"({{"verdicts":[{}],"last_seq":{}}})", fmt::join(page.verdicts, ","), page.last_seq);
  }
  std::string operator()(const Status& status) const { return status_text(status); }
  std::string operator()(const LotStarted& started) const { return to_text({{"lot", started.lot}}); }
  std::string operator()(const LotEnded& ended) const {
    Json json{{"lot", ended.lot}, {"in_flight", ended.in_flight}};
    json.update(ended.tally.json());
    return to_text(json);
  }
  std::string operator()(const RecipeLoaded& recipe) const {
    return to_text({{"recipe", recipe.name}, {"recipe_hash", recipe.hash}});
  }
  std::string operator()(const ChartsReset& reset) const {
    return to_text({{"baseline_from_seq", reset.baseline_from_seq}});
  }
  std::string operator()(const FlashOver& flash) const {
    return to_text({{"flash_over", true}, {"cell_id", flash.cell_id}, {"request_id", text_or_null(flash.request_id)}});
  }
  std::string operator()(const ProductChanged& changed) const {
    return to_text({{"product", changed.product},
                    {"recipe", changed.recipe.name},
                    {"recipe_hash", changed.recipe.hash},
                    {"program_hash", changed.program_hash},
                    {"calibration_hash", changed.calibration_hash}});
  }
  std::string operator()(const BoxChanged& changed) const {
    return to_text({{"bin", changed.bin}, {"box", changed.box}});
  }
};

}  // namespace

std::string reply_text(const Reply& reply) { return std::visit(ReplyWriter(), reply); }

std::string status_text(const Status& status) {
  constexpr std::array kStates{"running", "stopping", "stopped", "fault"};
  const StoreStatus& store = status.store;
  Json json{{"schema", kSchema},
            {"station", status.station},
            {"time", to_rfc3339(status.time_us)},
            {"state", kStates.at(static_cast<std::size_t>(status.state))},
            {"fault", text_or_null(status.fault)},
            {"alarms", Json::array()},
            {"device", status.device},
            {"simulated", status.simulated},
            {"trigger", status.handler_triggers ? "handler" : (status.source_triggers ? "files" : "timer")},
            {"folder_id", store.folder_id},
            {"restored", nullptr},
            {"seq", status.seq},
            {"first_seq", store.first_seq},
            {"synced_seq", store.synced_seq},
            {"in_flight", status.in_flight},
            {"held_flashes", status.held_flashes},
            {"stage_s", stages_json(status.stages.last_ns)},
            {"stage_total_s", stages_json(status.stages.total_ns)},
            {"disk",
             {{"free_bytes", store.free_bytes},
              {"results_bytes", store.result_bytes},
              {"flashes_bytes", store.flash_bytes},
              {"days_left", or_null(store.days_left)}}},
            {"mqtt", nullptr},
            {"lot", text_or_null(status.lot)},
            {"product", text_or_null(status.product)},
            {"check", status.check ? check_json(*status.check) : Json()},
            {"recipe", status.recipe},
            {"recipe_hash", status.recipe_hash},
            {"calibration_hash", status.calibration_hash}};
  for (const Alarm& alarm : status.alarms) json["alarms"].push_back({{"code", alarm.code}, {"message", alarm.message}});
  if (!store.earlier_folder_id.empty())
    json["restored"] = {{"folder_id", store.earlier_folder_id}, {"seq", store.earlier_last_seq}};
  if (status.mqtt)
    json["mqtt"] = {{"delivered_seq", status.mqtt->delivered_seq}, {"lost_cells", status.mqtt->lost_cells}};
  json.update(status.tally.json());
  json["lot_counts"] = status.lot.empty() ? Json() : status.lot_tally.json();
  json["boxes"] = Json::array();
  for (const BoxStatus& one : status.boxes) {
    json["boxes"].push_back({{"bin", one.bin},
                             {"bin_number", one.bin_number},
                             {"box", box_json(one.box)},
                             {"full_box", one.full_number != 0 ? Json(one.full_number) : Json()}});
  }
  return to_text(json);
}

}  // namespace manysuns
