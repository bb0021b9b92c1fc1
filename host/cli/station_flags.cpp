#include "cli/station_flags.h"

#include <array>

#include "cli/console.h"
#include "sources/model/model_device.h"
#include "sources/replay/replay_device.h"
#include "sources/twin/description.h"
#include "sources/twin/twin_device.h"

namespace manysuns {

void StationFlags::add_station(Command& command) {
  command.heading = "Station";
  command.choice("--cell-type TYPE", feed.cell_type, twin::kCellTypes,
                 "Picks the default program and recipe, and the twin's cells");
  command.text("--twin FILE", twin_path, "The twin's cell and front end, where they differ from the usual ones");
  command.text("--station FILE", station_path, "Ranges, limits and calibration (default: the twin's)");
}

void StationFlags::add_setup(Command& command) {
  add_station(command);
  command.text("--program FILE", program_path, "A flash program of your own");
}

void StationFlags::add_device(Command& command, bool replay, bool folder) {
  static constexpr std::array<std::string_view, 5> kDevices{"twin", "xrt", "model", "replay", "folder"};
  command.choice(
      "--device DEVICE", device, std::span(kDevices).first(folder ? 5 : (replay ? 4 : 3)),
      std::string("The simulated station, an FPGA card, a station model") +
          (folder ? ", recorded flashes, or another tester's files" : (replay ? ", or recorded flashes" : "")));
  command.text("--model LIBRARY", model_path, "For model: the shared library");
  command.text("--model-arg TEXT", model_argument, "For model: what the library is opened with");
  command.only_with("--model", {"--model-arg"});
  if (replay) command.text("--replay-from DIR", replay_folder, "For replay: the data folder whose flashes are fed");
  command.text("--card INDEX|BDF", card.card, "For xrt: which card; `manysuns devices` lists them");
  command.text("--xclbin FILE", card.xclbin, "For xrt: the bitstream (default: $MANYSUNS_XCLBIN)");
  command.number("--card-timeout-ms MS", card.timeout_ms, {1, 6e4},
                 "For xrt: how long past its end to wait for a flash");
}

void StationFlags::add_twin(Command& command) {
  command.heading = "What the twin feeds in";
  command.integer("--seed S", seed, {0, 9e15}, "One seed gives one series of cells");
  command.number("--defect-rate F", feed.defect_rate, {0, 1}, "The fraction of cells with a defect");
  command.choice("--defect NAME", feed.defect, twin::kDefects, "Only this defect");
  command.number("--severity F", severity, {0, 1}, "Defects of every kind, from harmless at 0 to gross at 1");
  command.number("--fault-rate F", feed.fault_rate, {0, 1}, "The fraction of flashes in which the station fails");
  command.choice("--fault NAME", feed.fault, twin::kFaults, "Only this fault");
  command.choice("--drift NAME", feed.drift, twin::kDrifts, "Let something get worse");
  command.number("--drift-size F", feed.drift_size, {0, 100}, "By this fraction");
  command.integer("--drift-start N", feed.drift_start, {0, 9e15}, "After N cells");
  command.integer("--drift-cells N", feed.drift_cells, {0, 9e15}, "As a ramp over N cells; 0 is a step");
  command.only_with("--drift", {"--drift-size", "--drift-start", "--drift-cells"});
}

void StationFlags::check_device_flags() const {
  if ((device == "replay") == replay_folder.empty()) throw UsageError("--device replay and --replay-from go together");
  if (!card.xclbin.empty() && device != "xrt") throw UsageError("--xclbin needs --device xrt; no card would be used");
  if ((device == "model") == model_path.empty()) throw UsageError("--device model and --model go together");
  if (!twin_path.empty() && device != "twin") throw UsageError("--twin needs --device twin");
}

SettingsText StationFlags::station_text() const {
  return SettingsText::from_file_or(station_path, "stations/twin.toml");
}

twin::FeedOptions StationFlags::twin_feed() const {
  if (!feed.fault.empty() && feed.fault_rate == 0) throw UsageError("--fault needs a --fault-rate above 0");
  if (!feed.defect.empty() && feed.defect_rate == 0) throw UsageError("--defect needs a --defect-rate above 0");
  twin::FeedOptions options = feed;
  options.seed = static_cast<std::uint64_t>(seed);
  if (severity) options.severity = {*severity, *severity};
  if (!twin_path.empty()) twin::read_description(SettingsText::from_file(twin_path), options);
  return options;
}

std::unique_ptr<Device> StationFlags::open_device() const {
  check_device_flags();
  if (device == "twin") return std::make_unique<twin::TwinDevice>(twin_feed());
  auto opened = device == "xrt" ? open_card(card) : open_model(model_path, model_argument);
  if (station_path.empty()) {
    log(
        fmt::format("Warning: without --station, the {} gets the twin's ranges, limits and calibration. On {} station "
                    "its values will be wrong.",
                    device == "xrt" ? "card" : "model", device == "xrt" ? "a real" : "another"));
  }
  return opened;
}

OpenStation StationFlags::open() const {
  if (device == "replay") {
    check_device_flags();
    if (!station_path.empty() || !program_path.empty()) {
      throw UsageError("recorded flashes bring their own station and program");
    }
    auto replay = std::make_unique<ReplayDevice>(replay_folder);
    std::vector<std::string> cells = replay->cell_ids();
    Setup setup = replay->setup();
    return {std::move(setup), std::move(replay), std::move(cells)};
  }
  Setup setup(station_text(), SettingsText::from_file_or(program_path, "programs/" + feed.cell_type + ".toml"));
  return {std::move(setup), open_device()};
}

}  // namespace manysuns
