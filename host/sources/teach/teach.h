#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "sources/flash/device.h"
#include "sources/teach/program_plan.h"
#include "sources/teach/trial.h"

namespace manysuns {

inline constexpr int kMostTeachingFlashes = 60;

struct TeachOptions {
  std::string name;
  /// All but its `isc_a`, which is measured.
  NominalCell cell;
  /// The longest that the program may last.
  double flash_ms = 0;
};

struct Taught {
  Findings findings;
  Layout layout;
  PlannedProgram program;
  Trial trial;
  /// How far the program's fill factor is from that of a much slower sweep, as a fraction.
  double ff_error = 0;
  int flashes = 0;
};

/// Measures the front end and the cell in the nest, and plans and tries a flash program for cells of its kind. The
/// station need not be calibrated. Throws, with the figure that is in the way, where no program can be trusted.
Taught teach(Device& device, const StationSettings& station, const TeachOptions& options,
             const std::function<void(std::string_view)>& progress);

}  // namespace manysuns
