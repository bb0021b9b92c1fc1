#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include "line/cells.h"
#include "support/log.h"

namespace manysuns {

struct LineOptions {
  std::string station_name;
  std::string device_name;
  bool simulated = false;
  /// Flash when a port asks, not on a timer.
  bool handler_triggers = false;
  /// Of the timer. Zero is as fast as the line goes.
  std::int64_t period_ns = 0;
  /// For the timer's cells, in turn. Without any, a cell is named after its seq.
  std::vector<std::string> timer_cell_ids;
  std::optional<std::int64_t> cells;
  /// From the trigger to the verdict.
  std::optional<std::int64_t> deadline_ns;
  /// The source finds its own cells, so there is no timer.
  bool source_triggers = false;
};

/// What a line starts from, and how it reaches the station around it.
struct LineContext {
  std::shared_ptr<const Recipe> recipe;
  std::string lot;
  /// Adds to each status what the line does not know. Neither function may wait.
  std::function<void(Status&)> complete_status = [](Status&) {};
  Log log = [](const std::string&) {};
  Boxes boxes;
  std::string product;
  /// As in `Product`.
  std::shared_ptr<const Recipe> certificate;
  /// Is called when another product has come into force. It must not wait.
  std::function<void(const Product&)> on_product = [](const Product&) {};
  /// Of the cells of `lot` that are stored.
  Tally lot_tally;
};

/// Takes requests and the timer's triggers, and sees each cell through to its verdict. It knows no transport, format
/// or disk, has no thread, and never waits: whoever runs it calls `step` when a part has news, or a port a request, and
/// at the time that the last call returned.
class Line {
 public:
  Line(LineParts parts, LineOptions options, LineContext context);
  Line(const Line&) = delete;
  Line& operator=(const Line&) = delete;
  ~Line() = default;

  /// Returns when it is next due, on the clock of its parts.
  std::int64_t step();

  /// It finishes the cells that it has.
  void stop();
  /// The outcome goes to the log.
  void reload_recipe();
  /// Ends it at once, since the store has failed. Those who wait are told to try again later.
  void give_up(const std::string& why);

  /// Whether it has stopped, or come to a fault.
  [[nodiscard]] bool ended() const { return state_ == LineState::kStopped || state_ == LineState::kFault; }
  [[nodiscard]] Status status() const;
  void publish_status();

 private:
  /// Returns whether there were any.
  bool take_requests();
  void run_timer();
  void take_offers();
  void settle_state();
  /// Happens now, with the lot and the product that are in force.
  [[nodiscard]] Event event(Event::Kind kind) const;
  [[nodiscard]] bool takes_more_cells() const;
  CellKey add_cell(const MeasureRequest& request, std::int64_t arrival_ns, CellState state, std::vector<Asker> askers,
                   bool in_next_nest = false);

  static void answer(const BadRequest& request, Asker asker);
  void answer(MeasureRequest request, Asker asker, std::int64_t arrival_ns);
  void answer(const VerdictRequest& request, Asker asker);
  void answer(const ChangeProductRequest& request, Asker asker);
  void answer(const ReplayRequest& request, Asker asker);
  void answer(const StatusRequest& request, Asker asker) const;
  void answer(const StartLotRequest& request, Asker asker);
  void answer(const EndLotRequest& request, Asker asker);
  void answer(const ReloadRecipeRequest& request, Asker asker);
  void answer(const ResetSpcRequest& request, Asker asker);
  void answer(const ChangeBoxRequest& request, Asker asker);
  void check_for_repeat(CellKey key, const MeasureRequest& request);
  void answer_repeat(const MeasureRequest& request, const StoredVerdict& stored, Asker asker);
  [[nodiscard]] std::optional<Refusal> why_no_new_cell(const MeasureRequest& request) const;

  using Respond = std::function<void(const Reply&)>;
  /// For an answer that needs the disk. `start` must see to it that its argument is called once.
  void query(Respond respond, const std::function<void(Respond)>& start);
  void query(Asker asker, const std::function<void(Respond)>& start);
  void look_up(const std::string& request_id, const Refusal& if_unknown, const Respond& respond);
  void load_recipe(const Respond& respond);

  /// Its files are read, the cells before it are finished, the device takes it, and the disk. Only then is it in force,
  /// and until then no new cell is taken.
  struct ProductChange {
    Respond respond;
    /// From when it is read until the device is given it.
    std::optional<Product> waiting;
  };
  [[nodiscard]] static Refusal refusal_during_change();
  void advance_change();
  void bring_into_force(const Product& product);
  void refuse_change(const std::string& why);
  void end_change(const Reply& reply);

  LineParts parts_;
  LineOptions options_;
  LineContext context_;
  Cells cells_;
  LineState state_ = LineState::kRunning;
  std::string fault_;
  std::map<std::uint64_t, Respond> open_queries_;
  std::uint64_t queries_ = 0;
  /// The ledger has yet to answer them, though their cells may be gone.
  std::int64_t open_checks_ = 0;
  std::optional<ProductChange> change_;

  std::uint64_t lots_started_ = 0;

  std::int64_t next_flash_ns_;
  /// The time of the last flash that had to wait.
  std::optional<std::int64_t> held_flash_ns_;
  std::int64_t held_flashes_ = 0;
  std::int64_t next_status_ns_ = 0;
};

}  // namespace manysuns
