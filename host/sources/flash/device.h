#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "sources/flash/program.h"

namespace manysuns {

/// What a simulated cell really is. It goes into a result's `truth` block, and never into the analysis.
struct CellTruth {
  // In the steady state at 1 sun, at the temperature that the cell had when the flash began.
  double isc_a = 0;
  double voc_v = 0;
  double pmp_w = 0;
  double rs_mpp_ohm = 0;
  double temperature_c = 0;
  double stc_pmp_w = 0;
  /// What is wrong with the cell, and what went wrong with the station. Empty for nothing.
  std::string_view defect;
  std::string_view fault;
};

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
