#pragma once

#include <chrono>
#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <string>

#include "line/board.h"
#include "line/control.h"
#include "line/ledger.h"
#include "line/pipeline.h"

namespace manysuns {

struct LineOptions {
  std::string station_name;
  std::string device_name;
  /// Gives the recipe, at the start and at each reload.
  std::function<SettingsText()> recipe_source;
  /// Flash when asked on the control socket, not on a timer.
  bool handler_triggers = false;
  /// Of the timer. Zero is as fast as the line goes.
  std::chrono::nanoseconds period{0};
  /// For the timer's cells, in turn. Without any, a cell is named after its seq.
  std::vector<std::string> timer_cell_ids;
  std::optional<std::int64_t> cells;
  /// From the trigger to the verdict.
  std::optional<std::chrono::nanoseconds> deadline;
  std::size_t workers = 1;
  LedgerOptions ledger;
  Scheduling scheduling;
  /// Called on the line's thread with the seq of each cell that is stored whole. It must not block.
  std::function<void(std::int64_t)> on_result = [](std::int64_t) {};
  /// For news that no request asked for. Called on the line's thread.
  std::function<void(const std::string&)> log = [](const std::string&) {};
};

/// A running station. The thread that calls `run` takes triggers and requests, feeds the pipeline, and settles what
/// comes out of it. It sleeps whenever there is nothing to do.
class Line {
 public:
  /// All arguments but the options must outlive this.
  Line(Device& device, const Setup& setup, StationSockets& sockets, LineOptions options);

  /// Returns once the cells asked for are done, or a stop was asked for and the cells in flight are done. Throws
  /// where the station cannot go on. From `signals`, a signalfd, SIGHUP reloads the recipe and any other stops.
  void run(std::optional<int> signals = std::nullopt);

  Ledger& ledger() { return ledger_; }
  Board& board() { return board_; }
  /// For the signals that come after `run` has returned.
  void publish_signals();
  [[nodiscard]] const Recipe& recipe() const { return *recipe_; }

 private:
  void turn(std::optional<int> signals);
  void take_signals(int signals);
  void settle_finished();
  void settle_overdue();
  StoredCell settle_oldest(const Finding& finding);
  void complete(const StoredCell& cell, std::span<const std::uint32_t> record);
  void time_stage(const char* stage, std::int64_t duration_ns);
  void start_cells();
  void add_ticket(Ticket ticket);
  [[nodiscard]] bool takes_more_cells() const;
  [[nodiscard]] std::chrono::milliseconds time_to_sleep() const;
  void load_recipe();
  void publish_status(std::string_view state);
  [[nodiscard]] std::string status(std::string_view state) const;
  [[nodiscard]] std::string_view state() const;

  // Each returns the reply, or nothing where it will follow.
  using Reply = std::optional<std::string>;
  static Reply answer(const BadRequest& request, const ReturnAddress& from);
  Reply answer(const MeasureRequest& request, const ReturnAddress& from);
  Reply answer(const ReplayRequest& request, const ReturnAddress& from);
  Reply answer(const StatusRequest& request, const ReturnAddress& from);
  Reply answer(const StartLotRequest& request, const ReturnAddress& from);
  Reply answer(const EndLotRequest& request, const ReturnAddress& from);
  Reply answer(const ReloadRecipeRequest& request, const ReturnAddress& from);
  Reply answer(const ResetSpcRequest& request, const ReturnAddress& from);

  const Setup& setup_;
  StationSockets& sockets_;
  LineOptions options_;
  Ledger ledger_;
  std::shared_ptr<const Recipe> recipe_;
  Pipeline pipeline_;
  Board board_;
  /// The cell whose verdict is out, while its worker does the rest.
  std::optional<StoredCell> incomplete_;
  Json stage_s_ = Json::object();
  Json stage_total_s_ = Json::object();

  /// Oldest first. The first `started_` are in the pipeline, behind `abandoned_` cells that missed their deadline.
  std::deque<Ticket> tickets_;
  std::size_t started_ = 0;
  std::size_t abandoned_ = 0;
  std::int64_t tickets_issued_ = 0;
  std::int64_t held_flashes_ = 0;
  bool holding_ = false;
  std::int64_t next_flash_ns_ = 0;
  std::int64_t next_status_ns_ = 0;
  bool stopping_ = false;
  std::string halt_;
};

}  // namespace manysuns
