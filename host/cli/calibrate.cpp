#include <filesystem>

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/station_flags.h"
#include "sources/flash/calibration.h"
#include "sources/twin/truth.h"
#include "support/error.h"
#include "support/files.h"

namespace manysuns {
namespace {

struct CalibrateFlags {
  StationFlags station;
  std::string output;
  std::optional<double> isc_a;
  std::optional<double> voc_v;
  ReferenceRecord record;
  std::int64_t flashes = 16;
};

ReferenceCell certificate(const CalibrateFlags& flags) {
  if (flags.isc_a && flags.voc_v) return {*flags.isc_a, *flags.voc_v, flags.record};
  if (flags.station.device != "twin" || flags.isc_a || flags.voc_v) {
    throw UsageError("give the reference cell's certified values with --isc and --voc");
  }
  // The twin's reference cell has its certificate from the twin, as a real one has it from a laboratory.
  const CellTruth truth = twin::solve_truth(twin::typical_cell(flags.station.twin_feed()), 25);
  return {truth.isc_a, truth.voc_v, flags.record};
}

/// A file that exists is never replaced by the twin's ranges and limits, nor at all unless it is a station file.
OpenStation open_station(const CalibrateFlags& flags) {
  StationFlags station = flags.station;
  if (std::filesystem::is_regular_file(flags.output)) {
    read_station(SettingsText::from_file(flags.output));
    if (station.station_path.empty()) station.station_path = flags.output;
  }
  return station.open();
}

void calibrate_station(const CalibrateFlags& flags) {
  const ReferenceCell reference = certificate(flags);
  const OpenStation before = open_station(flags);
  const StationSettings station = calibrate(*before.device, before.setup.station, before.setup.program_text, reference,
                                            static_cast<int>(flags.flashes));
  write_file(flags.output, write_station(station));
  print(fmt::format("Calibrated front end {} to {:.5f} A and {:.5f} V.\n", station.calibrated_serial.value_or(0),
                    reference.isc_a, reference.voc_v));
  const auto show = [&](std::string_view name, const Channel StationSettings::* channel) {
    print(fmt::format("  {:<13} {:.6f} ({:+.3f} %)\n", name, (station.*channel).gain,
                      100 * ((station.*channel).gain / (before.setup.station.*channel).gain - 1)));
  };
  show("Voltage gain", &StationSettings::voltage_v);
  show("Light gain", &StationSettings::light_suns);
  if (const auto mismatch = before.setup.station.reference.mismatch; mismatch && !flags.record.mismatch)
    log(fmt::format("Warning: the last calibration had --mismatch {}, and this one has none.", *mismatch));
  print(fmt::format("Use it with --station {}\n", flags.output));
}

}  // namespace

void add_calibrate(Command& program) {
  static CalibrateFlags flags;
  flags.station.feed.reference_cell = true;
  Command& command = program.add("calibrate", "Calibrate a station with the reference cell in its nest");
  command.required_text("FILE", flags.output,
                        "The station file. It keeps its other settings, unless --station gives them");
  command.number("--isc A", flags.isc_a, {1e-6, 1e3}, "The certified Isc at 1 sun and 25 °C (the twin knows its own)");
  command.number("--voc V", flags.voc_v, {1e-3, 1e3}, "The certified Voc");
  command.number("--mismatch M", flags.record.mismatch, kMismatch,
                 "The spectral mismatch factor of your cells against it; their currents are divided by this");
  command.text("--reference NAME", flags.record.name, "The reference cell's name, for the record in each result");
  command.number("--uncertainty-percent U", flags.record.uncertainty_percent, kUncertaintyPercent,
                 "The uncertainty of its certified Isc, likewise");
  command.integer("--flashes N", flags.flashes, {1, 1000}, "How many flashes to average in each of two rounds");
  flags.station.add_setup(command);
  flags.station.add_device(command);
  command.examples = {"manysuns calibrate line3.toml --device xrt --xclbin flash.xclbin --isc 13.602 --voc 0.6885"};
  command.action = [] { calibrate_station(flags); };
}

}  // namespace manysuns
