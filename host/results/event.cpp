#include "results/event.h"

#include <array>

#include "support/clock.h"
#include "support/json.h"
#include "support/json_writer.h"

namespace manysuns {

std::string event_text(const Event& event) {
  // In the order of the kinds. The event of a request has the name of its op.
  constexpr std::array kNames{"start",     "start_lot",  "end_lot", "reload_recipe", "change_product",
                              "reset_spc", "change_box", "alarm",   "alarm_over"};
  JsonWriter json;
  json.field("schema", kSchema).field("event", kNames.at(static_cast<std::size_t>(event.kind)));
  json.field("time", to_rfc3339(event.time_us)).field("seq", event.seq);
  json.text_or_null("lot", event.lot).text_or_null("product", event.product);
  for (const auto& [key, text] : {std::pair("recipe_hash", &event.recipe_hash),
                                  {"program_hash", &event.program_hash},
                                  {"calibration_hash", &event.calibration_hash},
                                  {"bin", &event.bin},
                                  {"code", &event.code},
                                  {"message", &event.message}}) {
    if (!text->empty()) json.field(key, *text);
  }
  if (event.box != 0) json.field("box", event.box);
  return json.finish();
}

}  // namespace manysuns
