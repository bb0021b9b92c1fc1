#include "sources/teach/teach.h"

#include <filesystem>

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/station_flags.h"
#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr double kUsualFlashMs = 60;

struct TeachFlags {
  StationFlags station;
  std::string output;
  NominalCell cell;
  std::optional<double> area_cm2;
  std::optional<double> flash_ms;
};

void show_findings(const Findings& findings) {
  const FrontEndSurvey& front_end = findings.front_end;
  const Response& response = front_end.response;
  print(fmt::format(R"(Front end
  Latency        {:.0f} µs
  LEDs           lag {:.1f} µs at the cell and {:.1f} µs at the monitor; settled in {:.0f} µs
  Their drive    gives {:.3f} suns at the monitor
  Load           lag {:.1f} µs in current and {:.1f} µs in voltage; settled in {:.0f} µs; {:.2f} mΩ
  Noise          {:.0f} µV and {:.2g} mA in one sample
  Hum            {:.0f} µV and {:.1f} mA at {} Hz
)",
                    response.latency_us, response.light_lag_us, response.monitor_lag_us, response.light_settling_us,
                    response.drive_suns, response.current_lag_us, response.voltage_lag_us, response.load_settling_us,
                    1e3 * front_end.load_output_ohm, 1e6 * front_end.noise_v, 1e3 * front_end.noise_a,
                    1e6 * front_end.hum.voltage_v, 1e3 * front_end.hum.current_a, front_end.hum.hertz));
  const CellSurvey& sample = findings.sample;
  const IvPoints& iv = sample.sweep.iv;
  const auto stored_mc = [&](double junction_suns) {
    return 1e3 * sample.sweep.charge.at_junction(junction_suns).charge_c;
  };
  print(fmt::format(R"(Cell, at {:.1f} °C
  Isc, Voc, Pmp  {:.4g} A, {:.4f} V, {:.4g} W
  Stored charge  {:.3g} mC at the maximum power point, {:.3g} mC at open circuit
  Breakdown      {}
)",
                    sample.sweep.temperature_c, *iv.isc_a, *iv.voc_v, *iv.pmp_w, stored_mc(1 - *iv.imp_a / *iv.isc_a),
                    stored_mc(1),
                    sample.breakdown_v ? fmt::format("sets in at {:.1f} V", *sample.breakdown_v)
                                       : fmt::format("none up to {:.1f} V", sample.searched_v)));
}

void show_program(const Taught& taught) {
  const Trial& trial = taught.trial;
  print(fmt::format(R"(Program
  Flash          {:.1f} ms at most, {:.1f} ms on this cell; steps of {} µs
  Correction     {:.1f} % of Pmp, for stored charge
  Fill factor    {:+.3f} % from that of a slower sweep
  Repeatability  Pmp {:.4f} %, Rs {:.2f} % of {:.4g} mΩ; one sigma over {} flashes
)",
                    taught.program.duration_ms, trial.longest_ms, taught.layout.step_us, 100 * trial.correction,
                    100 * taught.ff_error, 100 * trial.pmp_w.spread(), 100 * trial.rs_ohm.spread(),
                    1e3 * trial.rs_ohm.mean(), trial.pmp_w.count()));
}

bool is_program(const SettingsText& text) { return Settings(text, kProgramFormat).has("phase"); }

/// Before any flash, so that a slip of the arguments costs neither time nor a file.
void check_output(const TeachFlags& flags) {
  const std::filesystem::path output = std::filesystem::absolute(flags.output);
  if (!std::filesystem::is_directory(output.parent_path())) fail("{}: there is no such folder", flags.output);
  if (std::filesystem::exists(output) && !std::filesystem::is_empty(output) &&
      !is_program(SettingsText::from_file(flags.output))) {
    fail("{}: it exists and is no flash program, so it is not replaced", flags.output);
  }
}

void teach_station(const TeachFlags& flags) {
  const std::string& station_path = flags.station.station_path;
  if (!flags.area_cm2) throw UsageError("give the cell's area with --area");
  if (station_path.empty() && flags.station.device != "twin") {
    throw UsageError("give the station's ranges and limits with --station; the response is written there too");
  }
  check_output(flags);
  const SettingsText station_text = flags.station.station_text();
  const StationSettings station = read_station(station_text);
  TeachOptions options{std::filesystem::path(flags.output).stem(), flags.cell, flags.flash_ms.value_or(kUsualFlashMs)};
  options.cell.area_cm2 = *flags.area_cm2;
  const Taught taught = teach(*flags.station.open_device(), station, options, log);

  write_file(flags.output, taught.program.text.content);
  if (!station_path.empty()) write_file(station_path, with_response(station_text, taught.findings.front_end.response));
  show_findings(taught.findings);
  show_program(taught);
  print(fmt::format("\nWrote {}{}, after {} {}flashes.\n", flags.output,
                    station_path.empty() ? "" : " and the response in " + station_path, taught.flashes,
                    flags.station.simulated() ? "simulated " : ""));
  print(station_path.empty() ? "The front end's response is not kept, since there is no --station.\n"
                             : fmt::format("Next, with a reference cell and the same device:\n  manysuns calibrate {} "
                                           "--program {} --isc A --voc V\n",
                                           station_path, flags.output));
}

}  // namespace

void add_teach(Command& program) {
  static TeachFlags flags;
  flags.station.feed.reference_cell = true;
  Command& command =
      program.add("teach", "Measure the front end and a sample cell, and write a flash program for them");
  command.required_text("FILE", flags.output, "The flash program to write");
  command.number("--area CM2", flags.area_cm2, {1e-3, 1e5}, "The cell's area (required)");
  command.number("--flash-ms MS", flags.flash_ms, {1, 1e3},
                 "The longest that a flash may last (default: 60, or the station's limit)");
  command.number("--thickness-um UM", flags.cell.thickness_um, {1, 1e4}, "The wafer's thickness");
  command.number("--alpha-per-k F", flags.cell.stc.alpha_per_k, {-0.01, 0.01},
                 "The relative change of Isc with temperature");
  command.number("--epsilon-v V", flags.cell.stc.epsilon_v, {0.5, 5}, "The cell's Voc, extrapolated to 0 K");
  flags.station.add_station(command);
  flags.station.add_device(command, false);
  command.examples = {
      "manysuns teach topcon.toml --area 330.15 --station line3.toml --device xrt --xclbin flash.xclbin",
      "manysuns teach hjt.toml --area 441 --cell-type hjt --flash-ms 40"};
  command.action = [] { teach_station(flags); };
}

}  // namespace manysuns
