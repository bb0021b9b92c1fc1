#pragma once

#include <cstdint>

#include "sources/flash/program.h"

namespace manysuns {

inline constexpr double kSamplesPerMs = fabric::kSamplesPerSecond / 1e3;

/// Rounds to a code, within what a word holds.
std::int32_t to_code(double value);

/// Appends steps to a program, from suns, volts and amperes.
class StepWriter {
 public:
  StepWriter(const StationSettings& station, Program& program) : station_(station), program_(program) {}

  /// Of the steps from here on. It is a power of two.
  void set_window(unsigned samples);
  [[nodiscard]] double window_ms() const { return (1U << log2_window_) / kSamplesPerMs; }
  /// How many points last at least so long.
  [[nodiscard]] std::uint16_t points_in(double duration_ms) const;

  void add(double suns, fabric::Step step);
  void leave_open(double suns, std::uint16_t points, std::uint32_t flags = 0);
  void hold(double suns, double voltage_v, std::uint16_t points, std::uint32_t flags = 0);
  void follow(double suns, double junction_suns, std::uint16_t points);
  /// Returns the step and does not add it, so that the caller can change how it ends.
  [[nodiscard]] fabric::Step ramp(double from_v, double to_v, double duration_ms, double stop_a) const;

 private:
  [[nodiscard]] std::int32_t load_code(double voltage_v) const;
  [[nodiscard]] std::uint32_t voltage_flags(double from_v, double to_v) const;

  const StationSettings& station_;
  Program& program_;
  std::uint16_t log2_window_ = 0;
};

}  // namespace manysuns
