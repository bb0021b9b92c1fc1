#pragma once

#include <memory>
#include <string>

#include "cli/command.h"
#include "device/card.h"
#include "device/device.h"
#include "line/setup.h"
#include "twin/feeder.h"

namespace manysuns {

/// The flags that choose a station and its cells, for every command that flashes.
struct StationFlags {
  std::string device = "twin";
  CardOptions card;
  std::string replay_folder;
  std::string station_path;
  std::string program_path;
  twin::FeedOptions feed;
  std::int64_t seed = 1;

  void add_setup(const Command& command);
  void add_device(const Command& command);
  void add_twin(const Command& command);

  [[nodiscard]] Setup setup() const;
  [[nodiscard]] std::unique_ptr<Device> open_device() const;
  [[nodiscard]] bool simulated() const { return device == "twin"; }
};

}  // namespace manysuns
