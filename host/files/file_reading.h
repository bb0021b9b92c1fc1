// What one file holds, before it is known how many devices that is.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "files/curves/tags.h"
#include "files/diagnostic_kinds.h"
#include "files/reading.h"
#include "manysuns/measurement.h"

namespace manysuns::readers {

/// Of one device, and of all devices in the files of one call.
inline constexpr std::size_t kMostCurves = 1024;
inline constexpr std::size_t kMostSweeps = 20'000;
/// With fewer, a sweep is no curve.
inline constexpr std::size_t kLeastPointsOfCurve = 3;
/// As a fraction. Files round an area differently.
inline constexpr double kSameArea = 1e-3;
/// In suns. A curve so little further from 1 sun serves as well.
inline constexpr double kAsNearToOneSun = 0.1;
/// A dimmer curve serves for Rs, and not for the values of the device.
inline constexpr double kDimSuns = 0.5;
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
  /// `curve.suns` comes from the name of the file alone.
  bool light_from_name = false;
  /// As its points were written.
  Direction order = Direction::kUnknown;
  /// Sweeps that were cut from the same run of rows share this. Zero for none.
  std::size_t origin = 0;
  std::optional<double> temperature_c;
  std::optional<double> area_cm2;
  /// Its number in a simulator's batch, from 1. Zero for none.
  std::size_t batch_step = 0;

  [[nodiscard]] Direction direction() const { return tag.direction != Direction::kUnknown ? tag.direction : order; }
};

/// For messages, where it has no name. `index` counts from 0.
inline std::string name_of_curve(const Curve& curve, std::size_t index) {
  return curve.suns ? fmt::format("curve {} ({:.3g} sun)", index + 1, *curve.suns) : fmt::format("curve {}", index + 1);
}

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
  /// Set where the currents are those of 1 cm², for want of an area. It is the error, should none turn up.
  std::optional<Phrase> lacks_area;
  GuessedUnits guessed;
  ReadNote note;
  std::vector<Diagnostic> diagnostics;

  void add_curve(Curve curve) {
    const bool own_light = curve.suns.has_value();
    sweeps.push_back({.curve = std::move(curve), .own_light = own_light});
  }

  /// Each sentence once, and no more than anyone would read. Each code and each doubt gets through.
  void add(Diagnostic diagnostic) {
    constexpr std::size_t kMostWarnings = 40;
    const auto says_the_same = [&](const Diagnostic& earlier) {
      return diagnostics.size() < kMostWarnings
                 ? earlier.text == diagnostic.text && earlier.code == diagnostic.code
                 : earlier.code == diagnostic.code && earlier.in_doubt == diagnostic.in_doubt;
    };
    if (std::ranges::none_of(diagnostics, says_the_same)) diagnostics.push_back(std::move(diagnostic));
  }

  /// Names the file too.
  template <class... Values>
  void warn(const kinds::Kind<Values...>& kind, std::type_identity_t<Values>... values) {
    add(about_file(note.file, diagnostic_of(kind, values...)));
  }
};

}  // namespace manysuns::readers
