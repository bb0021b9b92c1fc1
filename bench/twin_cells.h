#pragma once

#include <functional>

#include "results/result_json.h"
#include "sources/twin/twin_device.h"
#include "tests/common/evaluator.h"

namespace manysuns::bench {

inline Setup default_setup(const std::string& cell_type) {
  return {SettingsText::built_in("stations/twin.toml"), SettingsText::built_in("programs/" + cell_type + ".toml")};
}

/// Flashes so many cells of the twin, and shows each to `visit` with the nest that it lay in.
inline void flash_cells(const Setup& setup, const twin::FeedOptions& feed, int count,
                        const std::function<void(const Capture&, const twin::Nest&)>& visit) {
  twin::TwinDevice device(feed);
  device.load(make_launch(setup.program, setup.station));
  Capture capture;
  for (int index = 0; index < count; ++index) {
    device.flash(capture);
    visit(capture, twin::feed(feed, index));
  }
}

}  // namespace manysuns::bench
