#include "cli/station_flags.h"

#include <array>

#include "twin/twin_device.h"

namespace manysuns {

void StationFlags::add_setup(const Command& command) {
  command.heading("Station");
  command.choice("--cell-type", feed.cell_type, twin::kCellTypes,
                 "Picks the default program and recipe, and the twin's cells");
  command.text("--station FILE", station_path, "Ranges, limits and calibration (default: the twin's)");
  command.text("--program FILE", program_path, "A flash program of your own");
}

void StationFlags::add_device(const Command& command) {
  static constexpr std::array<std::string_view, 2> kDevices{"twin", "xrt"};
  command.choice("--device", device, kDevices, "The simulated station, or an FPGA card");
  command.text("--card INDEX|BDF", card.card, "For xrt: which card; `manysuns devices` lists them");
  command.text("--xclbin FILE", card.xclbin, "For xrt: the bitstream (default: $MANYSUNS_XCLBIN)");
  command.number("--card-timeout-ms MS", card.timeout_ms, {1, 6e4},
                 "For xrt: how long past its end to wait for a flash");
}

void StationFlags::add_twin(const Command& command) {
  command.heading("What the twin feeds in");
  command.integer("--seed S", seed, {0, 9e15}, "One seed gives one series of cells");
  command.number("--defect-rate F", feed.defect_rate, {0, 1}, "The fraction of cells with a defect");
  command.choice("--defect", feed.defect, twin::kDefects, "Only this defect");
  command.number("--fault-rate F", feed.fault_rate, {0, 1}, "The fraction of flashes in which the station fails");
  command.choice("--fault", feed.fault, twin::kFaults, "Only this fault");
}

Setup StationFlags::setup() const {
  return {station_path.empty() ? SettingsText::built_in("stations/twin.toml") : SettingsText::from_file(station_path),
          program_path.empty() ? SettingsText::built_in("programs/" + feed.cell_type + ".toml")
                               : SettingsText::from_file(program_path)};
}

std::unique_ptr<Device> StationFlags::open_device() const {
  if (!simulated()) return open_card(card);
  if (!card.xclbin.empty()) throw UsageError("--xclbin needs --device xrt; the twin would give simulated results");
  if (!feed.fault.empty() && feed.fault_rate == 0) throw UsageError("--fault needs a --fault-rate above 0");
  twin::FeedOptions options = feed;
  options.seed = static_cast<std::uint64_t>(seed);
  return std::make_unique<twin::TwinDevice>(options);
}

}  // namespace manysuns
