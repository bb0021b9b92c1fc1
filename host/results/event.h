#pragma once

#include <cstdint>
#include <string>

namespace manysuns {

/// Something that needs a person. It lasts as long as its cause.
struct Alarm {
  /// A fixed word for programs, such as "disk_low".
  std::string code;
  std::string message;
};

/// Something that happened at a station, other than a cell. Events are stored beside the cells, and never removed.
struct Event {
  enum class Kind : std::uint8_t {
    kStart,
    kStartLot,
    kEndLot,
    kReloadRecipe,
    kChangeProduct,
    kResetSpc,
    kChangeBox,
    kAlarm,
    kAlarmOver
  };

  Kind kind = Kind::kStart;
  std::int64_t time_us = 0;
  /// Of the next cell.
  std::int64_t seq = 0;
  std::string lot;
  std::string product;
  // Each of the rest is empty where the event has nothing to do with it.
  std::string recipe_hash;
  std::string program_hash;
  std::string calibration_hash;
  std::string bin;
  std::int64_t box = 0;
  /// Of an alarm.
  std::string code;
  std::string message;
};

/// One line of JSON.
std::string event_text(const Event& event);

}  // namespace manysuns
