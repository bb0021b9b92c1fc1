#include "ports/request_json.h"

#include <cmath>

#include "ports/sockets/station_sockets.h"
#include "support/error.h"
#include "support/json.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr int kMostDepth = 8;
constexpr std::size_t kMostNameBytes = 256;

std::string name_in(const Json& request, const char* key, bool required) {
  const auto found = request.find(key);
  if (!required && (found == request.end() || found->is_null())) return {};
  if (found == request.end() || !found->is_string() || found->get<std::string>().empty()) {
    fail("{} must be a string that is not empty", key);
  }
  auto name = found->get<std::string>();
  if (name.size() > kMostNameBytes) fail("{} is longer than the limit of {} bytes", key, kMostNameBytes);
  return name;
}

Inputs inputs_in(const Json& request) {
  const auto found = request.find("inputs");
  if (found == request.end() || found->is_null()) return {};
  if (!found->is_object()) fail("inputs must be an object, with a number for each name");
  if (found->size() > kMostInputs) fail("inputs has more than the limit of {} names", kMostInputs);
  Inputs inputs;
  for (const auto& [name, value] : found->items()) {
    if (!is_input_name(name)) fail("inputs: the name {} must have {}", in_quotes(name), kInputNameRule);
    if (!value.is_number() && !value.is_null()) fail("inputs.{} must be a number, or null where there is none", name);
    if (value.is_number()) inputs[name] = value.get<double>();
  }
  return inputs;
}

ChangeBoxRequest change_box_in(const Json& request) {
  const auto given = request.find("box");
  const bool named = given != request.end() && !given->is_null();
  const double box = number_at(request, "box").value_or(0);
  if (named && (box < 1 || box > 9e15 || box != std::floor(box))) fail("box must be a whole number, from 1");
  return {name_in(request, "bin", true), static_cast<std::int64_t>(box)};
}

MeasureRequest measure_in(const Json& request, bool check) {
  const std::string reply_at = name_in(request, "reply_at", false);
  if (!reply_at.empty() && reply_at != "verdict" && reply_at != "flash_over")
    fail(R"(reply_at must be "verdict" or "flash_over")");
  return {name_in(request, "cell_id", !check), name_in(request, "request_id", false), inputs_in(request), check,
          reply_at == "flash_over"};
}

Request read_request(const Json& request) {
  if (!request.is_object()) fail("a request must be a JSON object");
  const std::string op = name_in(request, "op", true);
  if (op == "measure" || op == "check") return measure_in(request, op == "check");
  if (op == "verdict") return VerdictRequest{name_in(request, "request_id", true)};
  if (op == "change_product") return ChangeProductRequest{name_in(request, "product", true)};
  if (op == "replay") {
    const double from_seq = number_at(request, "from_seq").value_or(-1);
    if (from_seq < 0 || from_seq > 9e15 || from_seq != std::floor(from_seq))
      fail("from_seq must be a whole number, and not negative");
    return ReplayRequest{static_cast<std::int64_t>(from_seq)};
  }
  if (op == "status") return StatusRequest{};
  if (op == "start_lot") return StartLotRequest{name_in(request, "lot", true)};
  if (op == "end_lot") return EndLotRequest{name_in(request, "lot", false)};
  if (op == "reload_recipe") return ReloadRecipeRequest{};
  if (op == "reset_spc") return ResetSpcRequest{};
  if (op == "change_box") return change_box_in(request);
  fail(
      "unknown op {}; the ops are measure, check, verdict, replay, status, start_lot, end_lot, change_box, "
      "change_product, reload_recipe and reset_spc",
      in_quotes(op));
}

}  // namespace

Request parse_request(const std::optional<std::string>& body) {
  if (!body) return BadRequest{fmt::format("the request is longer than the limit of {} bytes", kMostRequestBytes)};
  try {
    return read_request(Json::parse(*body, [](int depth, Json::parse_event_t, const Json&) {
      if (depth > kMostDepth) fail("the request is nested deeper than the limit of {}", kMostDepth);
      return true;
    }));
  } catch (const Json::exception& error) {
    const std::string_view cause = error.what();
    return BadRequest{fmt::format("the request is not JSON:{}", cause.substr(cause.find(']') + 1, 200))};
  } catch (const Error& error) {
    return BadRequest{error.what()};
  }
}

}  // namespace manysuns
