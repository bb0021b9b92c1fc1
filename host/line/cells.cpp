#include "line/cells.h"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "quality/recipes/judge.h"

namespace manysuns {
namespace {

constexpr std::int64_t kMostMarginNs = 20'000'000;
/// However short the deadline, a sound disk gets the time to take the verdict before it is sent.
constexpr std::int64_t kEarliestLastCallNs = 5'000'000;
constexpr std::size_t kMostAskers = 16;

/// The oldest retry is the one least likely to be listening still.
void add_asker(std::vector<Asker>& askers, Asker asker) {
  if (askers.size() >= kMostAskers) {
    askers.front().reply(Refusal{Refusal::Code::kBusy, "busy: later retries of this request take its answer"});
    askers.erase(askers.begin());
  }
  askers.push_back(asker);
}

FlashOver flash_over_of(const Cell& cell) { return {cell.verdict.cell_id, cell.verdict.request_id}; }

}  // namespace

Cells::Cells(const LineParts& parts, std::optional<std::int64_t> deadline_ns, Boxes boxes)
    : parts_(parts),
      deadline_ns_(deadline_ns),
      numbered_seq_(parts.ledger.synced_seq()),
      answered_seq_(numbered_seq_),
      boxes_(std::move(boxes)) {
  plan_deadline();
}

void Cells::plan_deadline() {
  if (!deadline_ns_) return;
  const std::int64_t deadline_ns = *deadline_ns_;
  // Half of the margin is for the commit, and half for this thread to wake and send.
  const std::int64_t margin_ns = std::min(deadline_ns / 10, kMostMarginNs);
  schedule_.give_up_ns = deadline_ns - margin_ns;
  // A source may be far quicker than its flash's duration, as a replay is. So a cell that need not wait always starts.
  schedule_.latest_start_ns = schedule_.give_up_ns - std::min(parts_.tester.flash_duration_ns(), deadline_ns * 3 / 4);
  schedule_.last_call_ns = std::max(deadline_ns - margin_ns / 2, kEarliestLastCallNs);
}

CellKey Cells::add(Cell cell) {
  cell.key = ++last_key_;
  ++taken_;
  cells_.push_back(std::move(cell));
  return last_key_;
}

Cell* Cells::find(CellKey key) {
  const auto cell = std::ranges::lower_bound(cells_, key, {}, &Cell::key);
  return cell != cells_.end() && cell->key == key ? &*cell : nullptr;
}

void Cells::admit(CellKey key) {
  if (Cell* cell = find(key); cell != nullptr && cell->state == CellState::kChecking) cell->state = CellState::kWaiting;
}

std::optional<Cell> Cells::withdraw(CellKey key) {
  const auto cell = std::ranges::find(cells_, key, &Cell::key);
  if (cell == cells_.end() || cell->state != CellState::kChecking) return std::nullopt;
  std::optional<Cell> taken = std::move(*cell);
  cells_.erase(cell);
  --taken_;
  return taken;
}

void Cells::count_lot(const std::string& lot) {
  counted_lot_ = lot;
  lot_tally_ = {};
}

void Cells::refuse_overdue_checking() {
  const Refusal busy{Refusal::Code::kBusy,
                     "busy: the disk did not say in time whether this request has a verdict already"};
  const auto overdue = [&](const Cell& cell) {
    return cell.state == CellState::kChecking && parts_.clock.now_ns() >= give_up_ns(cell);
  };
  for (auto cell = std::ranges::find_if(cells_, overdue); cell != cells_.end();
       cell = std::ranges::find_if(cells_, overdue)) {
    const Cell refused = withdraw(cell->key).value();
    for (const Asker& asker : refused.askers) asker.reply(busy);
  }
}

void Cells::join(Cell& cell, Asker asker) {
  if (cell.state >= (asker.until_flash_over ? CellState::kFlashing : CellState::kAnswered))
    return reply_to_latecomer(asker, flash_over_of(cell), cell.verdict);
  add_asker(cell.askers, asker);
}

void Cells::reply_to_latecomer(Asker asker, const FlashOver& cell, const Reply& verdict) {
  if (!asker.until_flash_over) return asker.reply(verdict);
  if (!flash_ || cell.request_id.empty() || flash_->cell.request_id != cell.request_id) return asker.reply(cell);
  add_asker(flash_->askers, asker);
}

void Cells::end_flash() {
  if (!flash_) return;
  for (Cell& cell : cells_) {
    if (cell.state == CellState::kFlashing) cell.state = CellState::kAnalysing;
  }
  for (const Asker& asker : flash_->askers) asker.reply(flash_->cell);
  flash_.reset();
}

std::vector<Asker> Cells::clear() {
  std::vector<Asker> askers = std::exchange(flash_, {}).value_or(OngoingFlash{}).askers;
  for (const Cell& cell : std::exchange(cells_, {}))
    askers.insert(askers.end(), cell.askers.begin(), cell.askers.end());
  return askers;
}

void Cells::take(const std::shared_ptr<const Finding>& finding) {
  Cell* cell = find(finding->cell);
  // A cell that was abandoned has its last word already.
  if (cell == nullptr || (cell->finding && cell->finding->whole)) return;
  cell->finding = finding;
  const bool measured = !finding->result.not_measured;
  if (finding->whole) {
    if (measured) stages_.add(Stage::kRest, finding->found_ns - cell->judged_ns);
    return;
  }
  cell->state = CellState::kJudged;
  cell->judged_ns = finding->found_ns;
  if (!measured) return;
  stages_.add(Stage::kFlash, finding->flash_ns);
  stages_.add(Stage::kAnalysis, finding->found_ns - finding->captured_ns);
}

// All deadlines are equally long. So when one cell's time is up, that of each cell before it is too, and no cell ever
// waits past its deadline for its turn.
void Cells::advance() {
  if (!parts_.tester.flashing()) end_flash();
  refuse_overdue_checking();
  CellState slowest_before = CellState::kFiling;
  for (Cell& cell : cells_) {
    if (slowest_before > CellState::kWaiting) flash_if_due(cell);
    if (slowest_before >= CellState::kCommitting) number_if_due(cell);
    if (slowest_before >= CellState::kAnswered) answer_if_due(cell);
    if (slowest_before == CellState::kFiling && cell.state == CellState::kAnswered && cell.finding->whole) file(cell);
    slowest_before = std::min(slowest_before, cell.state);
  }
}

void Cells::flash_if_due(Cell& cell) {
  const std::int64_t latest_start_ns = moment(cell, &Schedule::latest_start_ns);
  if (cell.state != CellState::kWaiting || !may_flash() || parts_.clock.now_ns() >= latest_start_ns) return;
  end_flash();
  Order order{.latest_start_ns = latest_start_ns, .standard_cell = cell.verdict.check};
  for (Cell* next = &cell; next == &cell || (next != nullptr && next->in_next_nest); next = find(next->key + 1)) {
    order.cells.push_back({next->key, next->recipe, next->inputs});
    next->state = CellState::kFlashing;
  }
  parts_.tester.start(std::move(order));
  flash_ = OngoingFlash{flash_over_of(cell)};
  std::ranges::copy_if(cell.askers, std::back_inserter(flash_->askers), &Asker::until_flash_over);
  std::erase_if(cell.askers, std::mem_fn(&Asker::until_flash_over));
}

void Cells::number_if_due(Cell& cell) {
  if (cell.state == CellState::kChecking || cell.state > CellState::kJudged) return;
  if (cell.state < CellState::kJudged && parts_.clock.now_ns() < give_up_ns(cell)) return;
  Verdict& verdict = cell.verdict;
  verdict.seq = ++numbered_seq_;
  if (verdict.cell_id.empty()) verdict.cell_id = fmt::format("cell-{:06}", verdict.seq);
  if (cell.state == CellState::kJudged) return commit(cell, CellState::kCommitting);
  abandon(cell, cell.state == CellState::kWaiting ? "there was no time for a flash" : "there was no result");
}

void Cells::answer_if_due(Cell& cell) {
  if (cell.state < CellState::kCommitting || cell.state > CellState::kCommitted) return;
  // As a rule a verdict lets the result of the cell before it go out first.
  const bool in_time = cell.state == CellState::kCommitted && &cell == &cells_.front();
  if (!in_time && parts_.clock.now_ns() < moment(cell, &Schedule::last_call_ns)) return;
  // Only a re-test may go out before it is stored: if it is lost, no cell has been sorted by it.
  if (cell.state == CellState::kCommitting) take_back(cell);

  const std::int64_t stored_ns = parts_.clock.now_ns();
  const Verdict& verdict = cell.verdict;
  for (const Asker& asker : std::exchange(cell.askers, {})) reply_to_latecomer(asker, flash_over_of(cell), verdict);
  for (Port* port : parts_.ports) port->publish_verdict(verdict, cell.finding->result);
  cell.state = CellState::kAnswered;
  answered_seq_ = verdict.seq;
  tally_.add(verdict);
  if (verdict.lot == counted_lot_) lot_tally_.add(verdict);
  if (verdict.check || !verdict.measured) return;
  stages_.add(Stage::kStore, stored_ns - cell.judged_ns);
  stages_.add(Stage::kSend, parts_.clock.now_ns() - stored_ns);
}

void Cells::take_back(Cell& cell) {
  const std::string bin = cell.verdict.judgement.bin;
  const std::optional<BoxPlace> box = cell.verdict.box;
  if (box) boxes_.take_back(bin, *box);
  // The places that were counted after its own are wrong now, and they wait for the same disk.
  for (Cell& other : cells_) {
    const bool counted_after =
        box && other.verdict.seq > cell.verdict.seq && other.verdict.box && other.verdict.judgement.bin == bin;
    if (&other == &cell || counted_after) abandon(other, "the disk did not take the result");
  }
}

void Cells::abandon(Cell& cell, std::string_view what) {
  const double deadline_ms = 1e-6 * static_cast<double>(deadline_ns_.value_or(0));
  CellResult result = parts_.tester.unmeasured({Fault::kDeadline, fmt::format("{} within {:g} ms", what, deadline_ms)});
  result.inputs = cell.inputs;
  Judgement judgement = judge(*cell.recipe, result);
  cell.finding = std::make_shared<const Finding>(Finding{cell.key, true, std::move(judgement), std::move(result)});
  commit(cell, CellState::kAbandoned);
}

void Cells::commit(Cell& cell, CellState state) {
  cell.state = state;
  cell.verdict.time_us = parts_.clock.now_utc_us();
  cell.verdict.captured_ns = cell.finding->captured_ns;
  cell.verdict.measured = !cell.finding->result.not_measured;
  cell.verdict.judgement = cell.finding->judgement;
  // The standard cell is sound, whatever a check finds.
  if (cell.verdict.check) cell.verdict.judgement.cause.reset();
  const Bin* bin = cell.verdict.measured ? cell.recipe->find_bin(cell.verdict.judgement.bin) : nullptr;
  cell.verdict.box = bin != nullptr ? boxes_.place(*bin) : std::nullopt;
  parts_.ledger.commit(cell.verdict, cell.finding, [this, key = cell.key, state] {
    // Otherwise this is word of a verdict that was taken back, or has gone out already.
    if (Cell* same = find(key); same != nullptr && same->state == state) same->state = CellState::kCommitted;
  });
}

void Cells::file(Cell& cell) {
  cell.state = CellState::kFiling;
  parts_.ledger.file(cell.verdict, cell.finding, [this](std::string_view as_stored) {
    for (Port* port : parts_.ports) port->publish_result(cells_.front().verdict, as_stored);
    cells_.pop_front();
  });
}

std::int64_t Cells::moment(const Cell& cell, std::int64_t Schedule::* which) const {
  return deadline_ns_ ? cell.arrival_ns + schedule_.*which : kNever;
}

std::int64_t Cells::give_up_ns(const Cell& cell) const {
  return moment(cell, cell.state == CellState::kWaiting ? &Schedule::latest_start_ns : &Schedule::give_up_ns);
}

std::int64_t Cells::wake_ns() const {
  const auto first_before = [&](CellState state) {
    return std::ranges::find_if(cells_, [state](const Cell& cell) { return cell.state < state; });
  };
  const auto unnumbered = first_before(CellState::kCommitting);
  const auto unanswered = first_before(CellState::kAnswered);
  return std::min(unnumbered != cells_.end() ? give_up_ns(*unnumbered) : kNever,
                  unanswered != cells_.end() ? moment(*unanswered, &Schedule::last_call_ns) : kNever);
}

bool Cells::may_flash() const {
  return parts_.tester.ready() && numbered_seq_ - parts_.ledger.synced_seq() < kMostUnsyncedToFlash;
}

bool Cells::can_flash() const { return may_flash() && count_before(CellState::kFlashing) == 0; }

Cell* Cells::of_request(const std::string& request_id) {
  const auto cell = std::ranges::find_if(cells_, [&](const Cell& c) { return c.verdict.request_id == request_id; });
  return cell != cells_.end() ? &*cell : nullptr;
}

std::int64_t Cells::count_before(CellState state, const std::string* lot) const {
  return std::ranges::count_if(
      cells_, [&](const Cell& cell) { return cell.state < state && (lot == nullptr || cell.verdict.lot == *lot); });
}

std::int64_t Cells::unsynced() const {
  return count_before(CellState::kCommitting) + numbered_seq_ - parts_.ledger.synced_seq();
}

}  // namespace manysuns
