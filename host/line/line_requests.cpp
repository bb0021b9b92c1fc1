// How a line answers each kind of request.
#include <fmt/core.h>

#include "line/line.h"
#include "support/text.h"

namespace manysuns {
namespace {

using Code = Refusal::Code;

constexpr std::int64_t kMostWaitingCells = 64;

/// Answering with the other cell's verdict could pass a cell that was never measured.
Refusal reused_id(const MeasureRequest& request, const std::string& earlier_cell) {
  return {Code::kConflict, fmt::format("request_id {} was used for cell {}; each cell needs one of its own",
                                       in_quotes(request.request_id), in_quotes(earlier_cell))};
}

Refusal damaged_verdict() {
  return {Code::kUnreadable, "the stored verdict of this request is damaged; send the cell to re-test"};
}

}  // namespace

void Line::query(Respond respond, const std::function<void(Respond)>& start) {
  if (state_ != LineState::kRunning && cells_.empty())
    return respond(Refusal{Code::kStopping, "the station is stopping"});
  if (std::ssize(open_queries_) >= kMostOpenQueries) {
    return respond(
        Refusal{Code::kBusy, fmt::format("busy: {} requests wait for the disk, which is the limit", kMostOpenQueries)});
  }
  open_queries_[++queries_] = std::move(respond);
  start([this, number = queries_](const Reply& reply) { open_queries_.extract(number).mapped()(reply); });
}

void Line::query(Asker asker, const std::function<void(Respond)>& start) {
  query([asker](const Reply& reply) { asker.reply(reply); }, start);
}

std::optional<Refusal> Line::why_no_new_cell(const MeasureRequest& request) const {
  if (options_.source_triggers)
    return Refusal{Code::kConflict, "this station takes its cells from another tester's files"};
  if (!options_.handler_triggers)
    return Refusal{Code::kConflict, "this station flashes on a timer; start it with --trigger handler"};
  if (!takes_more_cells()) return Refusal{Code::kStopping, "the station is stopping"};
  if (change_) return refusal_during_change();
  if (request.check && !context_.certificate) {
    return Refusal{
        Code::kConflict,
        "there is no standard cell: give its certificate with --check-cell, or as check.toml in the product's folder"};
  }
  if (cells_.count_before(CellState::kAnswered) >= kMostWaitingCells)
    return Refusal{Code::kBusy,
                   fmt::format("busy: {} cells are waiting already, which is the limit", kMostWaitingCells)};
  if (cells_.unsynced() >= kMostUnsyncedCells || open_checks_ >= kMostUnsyncedCells)
    return Refusal{Code::kBusy,
                   fmt::format("busy: the disk is {} cells behind, which is the limit", kMostUnsyncedCells)};
  return std::nullopt;
}

void Line::answer(MeasureRequest request, Asker asker, std::int64_t arrival_ns) {
  asker.until_flash_over = request.until_flash_over;
  if (request.check && request.cell_id.empty() && context_.certificate) request.cell_id = context_.certificate->name;
  const bool may_repeat = !request.request_id.empty();
  if (Cell* cell = may_repeat ? cells_.of_request(request.request_id) : nullptr) {
    if (cell->verdict.cell_id != request.cell_id) return asker.reply(reused_id(request, cell->verdict.cell_id));
    return cells_.join(*cell, asker);
  }
  const std::optional<Refusal> refusal = why_no_new_cell(request);
  if (!refusal) {
    const CellKey key = add_cell(request, arrival_ns, may_repeat ? CellState::kChecking : CellState::kWaiting, {asker});
    if (may_repeat) check_for_repeat(key, request);
    return;
  }
  if (!may_repeat) return asker.reply(*refusal);
  // A station that takes no new cell still answers for an old one.
  const auto pass_on = [this, request, asker](const Reply& reply) {
    const auto* stored = std::get_if<StoredVerdict>(&reply);
    stored != nullptr ? answer_repeat(request, *stored, asker) : asker.reply(reply);
  };
  query(pass_on, [&](const Respond& respond) { look_up(request.request_id, *refusal, respond); });
}

void Line::look_up(const std::string& request_id, const Refusal& if_unknown, const Respond& respond) {
  parts_.ledger.find_request(request_id, [=](const std::optional<StoredVerdict>& stored) {
    if (stored && stored->text.empty()) return respond(damaged_verdict());
    respond(stored ? Reply(*stored) : if_unknown);
  });
}

void Line::answer_repeat(const MeasureRequest& request, const StoredVerdict& stored, Asker asker) {
  if (stored.text.empty()) return asker.reply(damaged_verdict());
  if (stored.cell_id != request.cell_id) return asker.reply(reused_id(request, stored.cell_id));
  cells_.reply_to_latecomer(asker, {request.cell_id, request.request_id}, stored);
}

void Line::answer(const VerdictRequest& request, Asker asker) {
  if (Cell* cell = cells_.of_request(request.request_id)) return cells_.join(*cell, asker);
  const Refusal unknown{Code::kConflict, fmt::format("no cell has the request_id {}", in_quotes(request.request_id))};
  query(asker, [&](const Respond& respond) { look_up(request.request_id, unknown, respond); });
}

void Line::check_for_repeat(CellKey key, const MeasureRequest& request) {
  ++open_checks_;
  parts_.ledger.find_request(request.request_id, [this, key, request](const std::optional<StoredVerdict>& stored) {
    --open_checks_;
    if (!stored) return cells_.admit(key);
    const std::optional<Cell> repeat = cells_.withdraw(key);
    if (!repeat) return;
    for (const Asker& asker : repeat->askers) answer_repeat(request, *stored, asker);
  });
}

void Line::answer(const BadRequest& request, Asker asker) { asker.reply(Refusal{Code::kBadRequest, request.why}); }

void Line::answer(const StatusRequest& /*request*/, Asker asker) const { asker.reply(status()); }

void Line::answer(const ReplayRequest& request, Asker asker) {
  query(asker, [&](const Respond& respond) {
    parts_.ledger.replay(request.from_seq, cells_.answered_seq(), [respond](ReplayPage page) {
      if (!page.failure.empty()) return respond(Refusal{Code::kUnreadable, page.failure});
      respond(std::move(page));
    });
  });
}

void Line::answer(const StartLotRequest& request, Asker asker) {
  if (!context_.lot.empty() && context_.lot != request.lot) {
    return asker.reply(
        Refusal{Code::kConflict, fmt::format("lot {} is still open; send end_lot first", in_quotes(context_.lot))});
  }
  query(asker, [&](const Respond& respond) {
    const auto started = [=] { respond(LotStarted{request.lot}); };
    if (std::exchange(context_.lot, request.lot) == request.lot)
      return parts_.ledger.record(event(Event::Kind::kStartLot), started);
    // A lot may be opened again, so its earlier cells are added to those that come from now on.
    cells_.count_lot(request.lot);
    const auto add_earlier = [this, started, turn = ++lots_started_](const Tally& earlier) {
      if (turn == lots_started_) cells_.lot_tally().add(earlier);
      started();
    };
    parts_.ledger.record(event(Event::Kind::kStartLot),
                         [this, add_earlier, lot = request.lot, last_seq = cells_.answered_seq()] {
                           parts_.ledger.count_lot(lot, last_seq, add_earlier);
                         });
  });
}

void Line::answer(const EndLotRequest& request, Asker asker) {
  const std::string lot = request.lot.empty() ? context_.lot : request.lot;
  if (lot.empty()) return asker.reply(Refusal{Code::kConflict, "no lot is open"});
  if (lot != context_.lot && !context_.lot.empty())
    return asker.reply(Refusal{Code::kConflict, fmt::format("the open lot is {}", in_quotes(context_.lot))});
  query(asker, [&](const Respond& respond) {
    context_.lot.clear();
    const auto count = [this, lot, respond, last_seq = cells_.answered_seq(),
                        in_flight = cells_.count_before(CellState::kAnswered, &lot)] {
      parts_.ledger.count_lot(lot, last_seq, [=](Tally tally) { respond(LotEnded{lot, in_flight, std::move(tally)}); });
    };
    Event ended = event(Event::Kind::kEndLot);
    ended.lot = lot;
    parts_.ledger.record(ended, count);
  });
}

void Line::load_recipe(const Respond& respond) {
  if (change_) return respond(refusal_during_change());
  parts_.ledger.load_recipe([this, respond](const std::variant<std::shared_ptr<const Recipe>, std::string>& outcome) {
    if (const auto* mistakes = std::get_if<std::string>(&outcome))
      return respond(Refusal{Code::kBadRecipe, "the old recipe stays in force: " + *mistakes});
    context_.recipe = std::get<0>(outcome);
    Event reloaded = event(Event::Kind::kReloadRecipe);
    reloaded.recipe_hash = context_.recipe->hash;
    parts_.ledger.record(reloaded,
                         [respond, recipe = context_.recipe] { respond(RecipeLoaded{recipe->name, recipe->hash}); });
  });
}

void Line::answer(const ReloadRecipeRequest& /*request*/, Asker asker) {
  query(asker, [this](const Respond& respond) { load_recipe(respond); });
}

void Line::reload_recipe() {
  const auto tell = [this](const Reply& reply) {
    const auto* loaded = std::get_if<RecipeLoaded>(&reply);
    context_.log(loaded != nullptr ? fmt::format("recipe {} is in force", loaded->hash) : std::get<Refusal>(reply).why);
  };
  query(tell, [this](const Respond& respond) { load_recipe(respond); });
}

void Line::answer(const ChangeBoxRequest& request, Asker asker) {
  Boxes& boxes = cells_.boxes();
  const std::int64_t number = request.box != 0 ? request.box : boxes.next_to_change(request.bin);
  if (number == 0 || number > boxes.last_number(request.bin)) {
    const std::string which = number == 0 ? "a box" : fmt::format("box {}", number);
    return asker.reply(Refusal{
        Code::kConflict, fmt::format("no cell has been counted into {} of bin {}", which, in_quotes(request.bin))});
  }
  query(asker, [&](const Respond& respond) {
    Event changed = event(Event::Kind::kChangeBox);
    changed.bin = request.bin;
    changed.box = boxes.change(request.bin, number);
    parts_.ledger.record(changed, [respond, bin = request.bin, number] { respond(BoxChanged{bin, number}); });
  });
}

void Line::answer(const ResetSpcRequest& /*request*/, Asker asker) {
  if (change_) return asker.reply(refusal_during_change());
  query(asker, [this](const Respond& respond) {
    const Event reset = event(Event::Kind::kResetSpc);
    parts_.ledger.record(reset, [=] { respond(ChartsReset{reset.seq}); });
  });
}

}  // namespace manysuns
