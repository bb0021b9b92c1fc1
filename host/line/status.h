#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "quality/recipes/boxes.h"
#include "quality/recipes/tally.h"
#include "results/event.h"
#include "results/history.h"

namespace manysuns {

enum class LineState : std::uint8_t {
  kRunning,
  /// It takes no more cells, and finishes those that it has.
  kStopping,
  kStopped,
  kFault
};

enum class Stage : std::uint8_t { kFlash, kAnalysis, kStore, kSend, kRest, kSync };
inline constexpr std::array<std::string_view, 6> kStageNames{"flash", "analysis", "store", "send", "rest", "sync"};

struct StageTimes {
  void add(Stage stage, std::int64_t duration_ns) {
    last_ns.at(static_cast<std::size_t>(stage)) = duration_ns;
    total_ns.at(static_cast<std::size_t>(stage)) += duration_ns;
  }

  std::array<std::int64_t, kStageNames.size()> last_ns{};
  std::array<std::int64_t, kStageNames.size()> total_ns{};
};

struct StoreStatus {
  std::string folder_id;
  /// After older results were put back: the id that they had, and their last cell.
  std::string earlier_folder_id;
  std::int64_t earlier_last_seq = 0;
  /// The oldest cell that is kept, or zero.
  std::int64_t first_seq = 0;
  /// Up to this cell, all survive a loss of power.
  std::int64_t synced_seq = 0;
  std::int64_t free_bytes = 0;
  std::int64_t result_bytes = 0;
  std::int64_t flash_bytes = 0;
  std::optional<double> days_left;
};

struct MqttStatus {
  std::int64_t delivered_seq = 0;
  /// Since the start: cells that the cap removed before the broker had them.
  std::int64_t lost_cells = 0;
};

struct PastCheck {
  std::int64_t seq = 0;
  std::int64_t time_us = 0;
};

struct CheckStatus {
  /// The standard cell's name.
  std::string cell;
  /// A check that was not measured does not count.
  std::optional<PastCheck> last;
  std::optional<PastCheck> last_good;
  /// After a failed check: this product's cells between it and the last good one.
  std::vector<SeqSpan> suspects;
};

struct Status {
  std::string station;
  std::int64_t time_us = 0;
  LineState state = LineState::kRunning;
  std::string fault;
  std::string device;
  bool simulated = false;
  bool handler_triggers = false;
  /// Of the last verdict.
  std::int64_t seq = 0;
  std::int64_t in_flight = 0;
  std::int64_t held_flashes = 0;
  StageTimes stages;
  std::string lot;
  std::string recipe;
  std::string recipe_hash;
  /// Since the start of this process.
  Tally tally;
  /// Of all cells of the open lot, whichever process sorted them.
  Tally lot_tally;
  std::vector<BoxStatus> boxes;
  bool source_triggers = false;
  std::string product;
  // The station around the line fills in the rest.
  std::string calibration_hash;
  StoreStatus store;
  std::optional<MqttStatus> mqtt;
  std::optional<CheckStatus> check;
  std::vector<Alarm> alarms;
};

}  // namespace manysuns
