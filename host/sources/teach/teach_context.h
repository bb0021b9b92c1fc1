#pragma once

#include <fmt/core.h>

#include <functional>
#include <numeric>
#include <string_view>
#include <vector>

#include "sources/flash/flasher.h"

namespace manysuns {

/// What every stage of teaching works with.
struct TeachContext {
  Flasher flasher;
  /// A working copy. It gains the offsets and the response as they are measured.
  StationSettings station;
  std::function<void(std::string_view)> progress;

  /// Tells the user what the next flashes are for.
  void begin(std::string_view what) const { progress(fmt::format("Flash {:>2}: {}", flasher.flashes() + 1, what)); }

  /// Plays a program once. It may fail the line's checks, but must not be cut short.
  const Flash& probe(const Program& program, const StationSettings& as) {
    flasher.load(program, as);
    const Flash& flash = flasher.flash().flash;
    flasher.refuse_if_tripped();
    return flash;
  }
  const Flash& probe(const Program& program) { return probe(program, station); }
};

/// Of the last `count` values.
inline double mean_of_last(const std::vector<double>& values, std::ptrdiff_t count) {
  return std::reduce(values.end() - count, values.end()) / static_cast<double>(count);
}

}  // namespace manysuns
