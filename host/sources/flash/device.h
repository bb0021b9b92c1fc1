#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "results/origin.h"
#include "sources/flash/program.h"

namespace manysuns {

/// One flash as it came from a device.
struct Capture {
  /// The record, in its first `word_count` words.
  std::vector<std::uint32_t> words = std::vector<std::uint32_t>(fabric::kMostRecordWords);
  std::size_t word_count = 0;
  /// CLOCK_MONOTONIC when the last word was in host memory.
  std::int64_t captured_ns = 0;
  bool timed_out = false;
  /// For a recorded flash: the cell that it came from.
  std::optional<std::int64_t> replayed_seq;
  std::optional<CellTruth> truth;
};

/// A flash kernel with a station behind it, real or simulated. One thread at a time may use it.
class Device {
 public:
  Device() = default;
  virtual ~Device() = default;
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;

  /// Sets what every later flash plays.
  virtual void load(const Launch& launch) = 0;

  /// Flashes the next cell. Throws only where going on would not be safe.
  virtual void flash(Capture& capture) = 0;
  /// For a check. On a real station, the handler has put the standard cell into the nest.
  virtual void flash_standard_cell(Capture& capture) { flash(capture); }
};

}  // namespace manysuns
