// What one file holds, before it is known how many devices that is.
#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "files/curves/tags.h"
#include "files/reading.h"
#include "manysuns/measurement.h"

namespace manysuns::readers {

inline constexpr std::size_t kMostCurves = 1024;
/// A higher light may well be in W/m².
inline constexpr double kLeastDoubtedSuns = 20;
/// Short-circuit currents that span this ratio come from several lights, and not from the cells of a lot.
inline constexpr double kWideFamily = 1.4;

/// One pass over the voltages, with all that the file says of it.
struct Sweep {
  Curve curve;
  /// For messages: its column, its title or its line.
  std::string name;
  Tag tag;
  /// Not empty where the file says that this is one of several devices.
  std::string device;
  /// `curve.suns` is this sweep's own, and not what the file says of all.
  bool own_light = false;
  /// As its points were written.
  Direction order = Direction::kUnknown;
  /// Sweeps that were cut from the same run of rows share this. Zero for none.
  std::size_t origin = 0;
  std::optional<double> temperature_c;
  std::optional<double> area_cm2;

  [[nodiscard]] Direction direction() const { return tag.direction != Direction::kUnknown ? tag.direction : order; }
};

struct Series {
  OpenCircuitSeries points;
  /// Of each point, NaN where it is not known. Empty where it is known of none.
  std::vector<double> temperature_c;
  std::string file;
};

struct FileReading {
  std::vector<Sweep> sweeps;
  std::vector<Series> series;
  std::vector<ShortCircuitPoint> short_circuit;
  Flash flash;
  /// Of whatever has none of its own.
  std::optional<double> temperature_c;
  std::optional<double> area_cm2;
  /// Counts only where no file of the device gives another area.
  std::optional<double> fallback_area_cm2;
  std::optional<int> cells_in_series;
  std::optional<int> junctions;
  std::optional<double> thickness_um;
  /// Not empty where the currents are those of 1 cm², for want of an area. It is the error, should none turn up.
  std::string lacks_area;
  ReadNote note;
  std::vector<std::string> warnings;

  void add_curve(Curve curve) {
    const bool own_light = curve.suns.has_value();
    sweeps.push_back({.curve = std::move(curve), .own_light = own_light});
  }

  /// Each sentence once, and no more than anyone would read.
  template <class... Args>
  void warn(fmt::format_string<Args...> text, Args&&... args) {
    constexpr std::size_t kMostWarnings = 40;
    if (warnings.size() >= kMostWarnings) return;
    std::string line = fmt::format("{}: {}", note.file, fmt::format(text, std::forward<Args>(args)...));
    if (std::ranges::find(warnings, line) == warnings.end()) warnings.push_back(std::move(line));
  }
};

}  // namespace manysuns::readers
