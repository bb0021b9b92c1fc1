// How a line answers its control socket.
#include <fmt/format.h>

#include <algorithm>

#include "line/line.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr std::int64_t kReplayPage = 1000;
constexpr std::size_t kMostWaitingCells = 64;
constexpr std::size_t kMostAskers = 16;

/// Answering with the other cell's verdict could pass a cell that was never measured.
std::string reused_id_reply(const MeasureRequest& request, const std::string& earlier_cell) {
  return error_reply(Refusal::kConflict,
                     fmt::format("request_id {} was used for cell {}; each cell needs one of its own",
                                 in_quotes(request.request_id), in_quotes(earlier_cell)));
}

}  // namespace

Line::Reply Line::answer(const BadRequest& request, const ReturnAddress& /*from*/) {
  return error_reply(Refusal::kBadRequest, request.why);
}

Line::Reply Line::answer(const MeasureRequest& request, const ReturnAddress& from) {
  if (!request.request_id.empty()) {
    if (auto verdict = ledger_.results().verdict_of_request(request.request_id)) {
      const std::string cell_id = text_at(Json::parse(*verdict), "cell_id");
      return cell_id == request.cell_id ? std::move(*verdict) : reused_id_reply(request, cell_id);
    }
    const auto ticket = std::ranges::find(tickets_, request.request_id, &Ticket::request_id);
    if (ticket != tickets_.end()) {
      if (ticket->cell_id != request.cell_id) return reused_id_reply(request, ticket->cell_id);
      // The oldest retry is the one least likely to be listening still.
      if (ticket->askers.size() == kMostAskers) ticket->askers.erase(ticket->askers.begin());
      ticket->askers.push_back(from);
      return std::nullopt;
    }
  }
  if (!options_.handler_triggers)
    return error_reply(Refusal::kConflict, "this station flashes on a timer; start it with --trigger handler");
  if (!takes_more_cells()) return error_reply(Refusal::kStopping, "the station is stopping");
  if (tickets_.size() >= kMostWaitingCells) {
    return error_reply(Refusal::kBusy,
                       fmt::format("busy: {} cells are waiting already, which is the limit", kMostWaitingCells));
  }
  add_ticket({.cell_id = request.cell_id, .request_id = request.request_id, .askers = {from}});
  return std::nullopt;
}

Line::Reply Line::answer(const ReplayRequest& request, const ReturnAddress& /*from*/) {
  return fmt::format(R"({{"verdicts":[{}],"last_seq":{}}})",
                     fmt::join(ledger_.results().verdicts_from(request.from_seq, kReplayPage), ","),
                     ledger_.last_seq());
}

Line::Reply Line::answer(const StatusRequest& /*request*/, const ReturnAddress& /*from*/) { return status(state()); }

Line::Reply Line::answer(const StartLotRequest& request, const ReturnAddress& /*from*/) {
  if (!ledger_.lot().empty() && ledger_.lot() != request.lot) {
    return error_reply(Refusal::kConflict,
                       fmt::format("lot {} is still open; send end_lot first", in_quotes(ledger_.lot())));
  }
  ledger_.set_lot(request.lot);
  return to_text({{"lot", request.lot}});
}

Line::Reply Line::answer(const EndLotRequest& request, const ReturnAddress& /*from*/) {
  const std::string lot = request.lot.empty() ? ledger_.lot() : request.lot;
  if (lot.empty()) return error_reply(Refusal::kConflict, "no lot is open");
  if (lot == ledger_.lot()) {
    ledger_.set_lot("");
  } else if (!ledger_.lot().empty()) {
    return error_reply(Refusal::kConflict, fmt::format("the open lot is {}", in_quotes(ledger_.lot())));
  }
  Json reply{{"lot", lot}, {"in_flight", std::ranges::count(tickets_, lot, &Ticket::lot)}};
  reply.update(ledger_.results().tally_of_lot(lot).json());
  reply.erase("reasons");
  return to_text(reply);
}

Line::Reply Line::answer(const ReloadRecipeRequest& /*request*/, const ReturnAddress& /*from*/) {
  try {
    load_recipe();
  } catch (const Error& error) {
    return error_reply(Refusal::kBadRecipe, fmt::format("the old recipe stays in force: {}", error.what()));
  }
  return to_text({{"recipe", recipe_->name}, {"recipe_hash", recipe_->hash}});
}

Line::Reply Line::answer(const ResetSpcRequest& /*request*/, const ReturnAddress& /*from*/) {
  return to_text({{"baseline_from_seq", ledger_.reset_charts()}});
}

}  // namespace manysuns
