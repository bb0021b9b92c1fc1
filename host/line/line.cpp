#include "line/line.h"

#include <algorithm>

namespace manysuns {
namespace {

constexpr std::int64_t kStatusPeriodNs = 500'000'000;
/// From each port, so that no flood of requests can keep a verdict waiting.
constexpr int kMostRequestsAStep = 16;

}  // namespace

Line::Line(LineParts parts, LineOptions options, LineContext context)
    : parts_(std::move(parts)),
      options_(std::move(options)),
      context_(std::move(context)),
      cells_(parts_, options_.deadline_ns, std::move(context_.boxes)),
      next_flash_ns_(parts_.clock.now_ns()) {
  cells_.boxes().use_product(context_.product);
  cells_.count_lot(context_.lot);
  cells_.lot_tally().add(context_.lot_tally);
}

Event Line::event(Event::Kind kind) const {
  return {kind, parts_.clock.now_utc_us(), cells_.numbered_seq() + 1, context_.lot, context_.product};
}

std::int64_t Line::step() {
  if (parts_.clock.now_ns() >= next_status_ns_) publish_status();
  try {
    parts_.ledger.deliver();
  } catch (const std::exception& error) {
    give_up(error.what());
    return kNever;
  }
  while (const auto finding = parts_.tester.next_finding()) {
    if (!finding->halt.empty() && fault_.empty()) {
      fault_ = finding->halt;
      stop();
    }
    cells_.take(finding);
  }
  cells_.advance();
  advance_change();
  if (options_.source_triggers) {
    take_offers();
  } else {
    run_timer();
  }
  // Last, since a port may promise to wake its caller only if nothing was sent after it came back empty.
  const bool busy = take_requests();
  settle_state();
  if (busy) return parts_.clock.now_ns();
  const bool timer_due =
      !options_.handler_triggers && !options_.source_triggers && takes_more_cells() && held_flash_ns_ != next_flash_ns_;
  return std::min({next_status_ns_, cells_.wake_ns(), timer_due ? next_flash_ns_ : kNever});
}

bool Line::take_requests() {
  bool any = false;
  for (Port* port : parts_.ports) {
    for (int count = 0; count < kMostRequestsAStep; ++count) {
      const std::optional<Arrival> arrival = port->take();
      if (!arrival) break;
      any = true;
      const Asker asker{port, arrival->ticket};
      std::visit(
          [&]<class Kind>(const Kind& request) {
            if constexpr (std::is_same_v<Kind, MeasureRequest>) {
              this->answer(request, asker, arrival->time_ns);
            } else {
              this->answer(request, asker);
            }
          },
          arrival->request);
    }
  }
  return any;
}

void Line::run_timer() {
  const std::int64_t now_ns = parts_.clock.now_ns();
  if (options_.handler_triggers || !takes_more_cells() || now_ns < next_flash_ns_) return;
  if (change_ || !cells_.can_flash()) {
    if (std::exchange(held_flash_ns_, next_flash_ns_) != next_flash_ns_ && options_.period_ns > 0) ++held_flashes_;
    return;
  }
  const std::vector<std::string>& ids = options_.timer_cell_ids;
  for (std::size_t nest = 0; nest < parts_.tester.nests() && takes_more_cells(); ++nest) {
    add_cell({ids.empty() ? "" : ids[static_cast<std::size_t>(cells_.taken()) % ids.size()]}, now_ns,
             CellState::kWaiting, {}, nest > 0);
  }
  cells_.advance();
  // After a hold the timer goes on from now. A belt does not catch up in a burst.
  held_flash_ns_.reset();
  next_flash_ns_ += options_.period_ns;
  if (next_flash_ns_ < now_ns) next_flash_ns_ = now_ns + options_.period_ns;
}

void Line::take_offers() {
  while (takes_more_cells() && cells_.can_flash()) {
    const std::optional<MeasureRequest> offer = parts_.tester.offer();
    if (!offer) return;
    add_cell(*offer, parts_.clock.now_ns(), CellState::kWaiting, {});
    cells_.advance();
  }
}

CellKey Line::add_cell(const MeasureRequest& request, std::int64_t arrival_ns, CellState state,
                       std::vector<Asker> askers, bool in_next_nest) {
  const std::shared_ptr<const Recipe>& recipe = request.check ? context_.certificate : context_.recipe;
  return cells_.add({.verdict = {.station = options_.station_name,
                                 .simulated = options_.simulated,
                                 .cell_id = request.cell_id,
                                 .request_id = request.request_id,
                                 .lot = request.check ? "" : context_.lot,
                                 .recipe_hash = recipe->hash,
                                 .product = context_.product,
                                 .check = request.check},
                     .recipe = recipe,
                     .arrival_ns = arrival_ns,
                     .askers = std::move(askers),
                     .inputs = request.inputs,
                     .state = state,
                     .in_next_nest = in_next_nest});
}

bool Line::takes_more_cells() const {
  return state_ == LineState::kRunning && cells_.taken() < options_.cells.value_or(kNever);
}

void Line::settle_state() {
  // A cell that is still checking may turn out to be a repeat, which does not count.
  if (!takes_more_cells() && cells_.count_before(CellState::kWaiting) == 0) stop();
  if (state_ == LineState::kStopping && cells_.empty() && open_queries_.empty())
    state_ = fault_.empty() ? LineState::kStopped : LineState::kFault;
}

void Line::stop() {
  if (state_ != LineState::kRunning) return;
  state_ = LineState::kStopping;
  next_status_ns_ = 0;
}

void Line::give_up(const std::string& why) {
  state_ = LineState::kFault;
  if (fault_.empty()) fault_ = why;
  const Refusal refusal{Refusal::Code::kStopping, "the station stopped: " + why};
  for (const Asker& asker : cells_.clear()) asker.reply(refusal);
  for (const auto& [number, respond] : std::exchange(open_queries_, {})) respond(refusal);
}

Status Line::status() const {
  Status status{.station = options_.station_name,
                .time_us = parts_.clock.now_utc_us(),
                .state = state_,
                .fault = fault_,
                .device = options_.device_name,
                .simulated = options_.simulated,
                .handler_triggers = options_.handler_triggers,
                .seq = cells_.answered_seq(),
                .in_flight = cells_.count_before(CellState::kAnswered),
                .held_flashes = held_flashes_,
                .stages = cells_.stages(),
                .lot = context_.lot,
                .recipe = context_.recipe->name,
                .recipe_hash = context_.recipe->hash,
                .tally = cells_.tally(),
                .lot_tally = cells_.lot_tally(),
                .boxes = cells_.boxes().status(*context_.recipe),
                .source_triggers = options_.source_triggers,
                .product = context_.product,
                .alarms = parts_.tester.alarms()};
  if (std::string message = full_boxes_message(status.boxes); !message.empty())
    status.alarms.push_back({"box_full", std::move(message)});
  context_.complete_status(status);
  return status;
}

void Line::publish_status() {
  const Status now = status();
  for (Port* port : parts_.ports) port->publish_status(now);
  next_status_ns_ = parts_.clock.now_ns() + kStatusPeriodNs;
}

}  // namespace manysuns
