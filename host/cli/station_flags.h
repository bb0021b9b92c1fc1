#pragma once

#include <memory>
#include <string>
#include <vector>

#include "cli/command.h"
#include "sources/card/card.h"
#include "sources/flash/device.h"
#include "sources/flash/setup.h"
#include "sources/twin/feeder.h"

namespace manysuns {

struct OpenStation {
  Setup setup;
  std::unique_ptr<Device> device;
  /// Only for a replay: the id of each cell that it plays.
  std::vector<std::string> recorded_cells;
};

/// The flags that choose a station and its cells, for every command that flashes.
struct StationFlags {
  std::string device = "twin";
  CardOptions card;
  std::string model_path;
  std::string model_argument;
  std::string twin_path;
  std::string replay_folder;
  std::string station_path;
  std::string program_path;
  twin::FeedOptions feed;
  std::int64_t seed = 1;
  std::optional<double> severity;

  void add_station(Command& command);
  /// The station and the program.
  void add_setup(Command& command);
  /// Without `replay`, only the devices that play any program.
  void add_device(Command& command, bool replay = true, bool folder = false);
  void add_twin(Command& command);

  [[nodiscard]] SettingsText station_text() const;
  /// With what `--twin` says.
  [[nodiscard]] twin::FeedOptions twin_feed() const;
  /// Any but a replay.
  [[nodiscard]] std::unique_ptr<Device> open_device() const;
  [[nodiscard]] OpenStation open() const;
  [[nodiscard]] bool simulated() const { return device == "twin" || device == "model"; }
  void check_device_flags() const;
};

}  // namespace manysuns
