#pragma once

#include <memory>
#include <optional>
#include <string>

#include "card/card.h"
#include "cli/command.h"
#include "device/device.h"
#include "line/setup.h"
#include "twin/feeder.h"

namespace manysuns {

struct OpenStation {
  Setup setup;
  std::unique_ptr<Device> device;
  /// Only for a replay.
  std::optional<std::int64_t> recorded_flashes;
};

/// The flags that choose a station and its cells, for every command that flashes.
struct StationFlags {
  std::string device = "twin";
  CardOptions card;
  std::string replay_folder;
  std::string station_path;
  std::string program_path;
  twin::FeedOptions feed;
  std::int64_t seed = 1;

  void add_setup(Command& command);
  void add_device(Command& command);
  void add_twin(Command& command);

  [[nodiscard]] OpenStation open() const;
  [[nodiscard]] bool simulated() const { return device == "twin"; }
};

}  // namespace manysuns
