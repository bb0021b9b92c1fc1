// Which cell is where, and by when.
//
//   checking ─► waiting ─► flashing ─► analysing ─► judged ─► committing ─► committed ─► answered ─► filing
//                  └───────────┴───────────┴─► abandoned ◄──────┘               ▲            ▲
//                                                  └────────────────────────────┴────────────┘
//
// Cells are flashed, numbered, answered and filed in the order in which they came.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "line/ledger.h"
#include "line/port.h"
#include "line/tester.h"
#include "support/clock.h"

namespace manysuns {

inline constexpr std::int64_t kNever = std::numeric_limits<std::int64_t>::max();

struct Clock {
  std::function<std::int64_t()> now_ns = monotonic_ns;
  std::function<std::int64_t()> now_utc_us = utc_us;
};

enum class CellState : std::uint8_t {
  /// The ledger is asked whether its request is a repeat.
  kChecking,
  kWaiting,
  kFlashing,
  kAnalysing,
  /// It waits for the cells before it to get their numbers.
  kJudged,
  /// From here on it has its seq.
  kCommitting,
  /// Its time is up, and a verdict of re-test is being committed.
  kAbandoned,
  kCommitted,
  /// The verdict is out. It waits for the rest of its analysis.
  kAnswered,
  kFiling
};

struct Cell {
  /// An empty `cell_id` is filled in from the seq.
  Verdict verdict;
  std::shared_ptr<const Recipe> recipe;
  std::int64_t arrival_ns = 0;
  /// The handler, and each of its retries.
  std::vector<Asker> askers;
  Inputs inputs;

  CellKey key = 0;
  CellState state = CellState::kWaiting;
  /// It lies in the next nest, and is measured together with the cell before it.
  bool in_next_nest = false;
  /// What it is judged on, and later the whole finding.
  std::shared_ptr<const Finding> finding;
  std::int64_t judged_ns = 0;
};

/// What a line is made of. All must outlive it.
struct LineParts {
  Tester& tester;
  Ledger& ledger;
  std::vector<Port*> ports;
  Clock clock;
};

/// The cells between their trigger and the store. It has no thread, and does nothing between calls.
class Cells {
 public:
  Cells(const LineParts& parts, std::optional<std::int64_t> deadline_ns, Boxes boxes);

  /// A cell that comes as checking stays so until `admit` or `withdraw`, or until its time is up. It then gets
  /// no verdict, since it may have one already.
  CellKey add(Cell cell);
  void admit(CellKey key);
  /// Takes out a cell that is still checking, and returns it.
  std::optional<Cell> withdraw(CellKey key);
  /// For a retry, or a question after the verdict. The asker gets its reply now, or when there is one.
  void join(Cell& cell, Asker asker);
  /// The same for a cell that has come as far as the asker wants, and may be gone.
  void reply_to_latecomer(Asker asker, const FlashOver& cell, const Reply& verdict);
  /// Takes out all, and returns those who still wait for a verdict.
  std::vector<Asker> clear();

  /// After the source's flash has got another duration.
  void plan_deadline();
  void take(const std::shared_ptr<const Finding>& finding);
  /// Moves each cell on as far as it can go now.
  void advance();
  /// When `advance` is next due, if nothing else happens.
  [[nodiscard]] std::int64_t wake_ns() const;

  /// Whether a cell that came now would be flashed at once.
  [[nodiscard]] bool can_flash() const;
  Cell* of_request(const std::string& request_id);
  /// Those that have not come as far as `state`; with a lot, only its own.
  [[nodiscard]] std::int64_t count_before(CellState state, const std::string* lot = nullptr) const;
  [[nodiscard]] bool empty() const { return cells_.empty() && (!flash_ || flash_->askers.empty()); }
  /// How many have no verdict, or one that is not on the disk.
  [[nodiscard]] std::int64_t unsynced() const;

  [[nodiscard]] std::int64_t numbered_seq() const { return numbered_seq_; }
  [[nodiscard]] std::int64_t answered_seq() const { return answered_seq_; }
  [[nodiscard]] const Tally& tally() const { return tally_; }
  /// Starts `lot_tally` anew, for the verdicts of this lot that go out from now on.
  void count_lot(const std::string& lot);
  Tally& lot_tally() { return lot_tally_; }
  [[nodiscard]] const Tally& lot_tally() const { return lot_tally_; }
  /// All that were added, but for those that were withdrawn.
  [[nodiscard]] std::int64_t taken() const { return taken_; }
  [[nodiscard]] const StageTimes& stages() const { return stages_; }
  Boxes& boxes() { return boxes_; }
  [[nodiscard]] const Boxes& boxes() const { return boxes_; }

 private:
  /// The moments of a deadline, from a cell's arrival.
  struct Schedule {
    /// A flash that began later would run on while the probes lift.
    std::int64_t latest_start_ns = 0;
    /// Leaves time to commit the re-test.
    std::int64_t give_up_ns = 0;
    /// The verdict goes out, whatever the disk does.
    std::int64_t last_call_ns = 0;
  };

  /// The flash that is going on. On a device that hangs, it outlasts its cell's verdict.
  struct OngoingFlash {
    FlashOver cell;
    /// Those who wait for its end.
    std::vector<Asker> askers;
  };

  Cell* find(CellKey key);
  void end_flash();
  [[nodiscard]] std::int64_t moment(const Cell& cell, std::int64_t Schedule::* which) const;
  [[nodiscard]] std::int64_t give_up_ns(const Cell& cell) const;
  [[nodiscard]] bool may_flash() const;
  void refuse_overdue_checking();
  void flash_if_due(Cell& cell);
  void number_if_due(Cell& cell);
  void answer_if_due(Cell& cell);
  void abandon(Cell& cell, std::string_view what);
  void take_back(Cell& cell);
  void commit(Cell& cell, CellState state);
  void file(Cell& cell);

  const LineParts& parts_;
  std::optional<std::int64_t> deadline_ns_;
  Schedule schedule_;
  /// Oldest first.
  std::deque<Cell> cells_;
  std::optional<OngoingFlash> flash_;
  CellKey last_key_ = 0;
  std::int64_t numbered_seq_;
  std::int64_t answered_seq_;
  std::int64_t taken_ = 0;
  Tally tally_;
  std::string counted_lot_;
  Tally lot_tally_;
  StageTimes stages_;
  Boxes boxes_;
};

}  // namespace manysuns
