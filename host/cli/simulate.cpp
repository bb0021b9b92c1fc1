#include <filesystem>

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/station_flags.h"
#include "results/csv.h"
#include "results/result_json.h"
#include "sources/flash/measurement_checks.h"
#include "support/error.h"
#include "support/files.h"

namespace manysuns {
namespace {

struct SimulateFlags {
  StationFlags station;
  std::string output;
  std::string truth_path;
};

void simulate(const SimulateFlags& flags) {
  const auto [setup, device, recorded_cells] = flags.station.open();
  device->load(make_launch(setup.program, setup.station));
  Capture capture;
  device->flash(capture);
  const Record record(capture.words);
  Measurement measurement;
  decode_record(record, setup.program, setup.station, measurement);
  if (const auto fault = check_measurement(record, measurement.flash, setup.program, setup.station)) {
    log(fmt::format("A line would count this cell as not measured: {}", fault->text()));
  }

  std::string truth_path = flags.truth_path;
  if (flags.output != "-") {
    if (truth_path.empty()) truth_path = std::filesystem::path(flags.output).replace_extension(".truth.json");
    if (truth_path == flags.output) throw UsageError("the table and the truth need different files");
    refuse_to_replace_other(flags.output, "simulated flash", kFlashTableHeader);
  }
  refuse_to_replace_other(truth_path, "file of true values", R"("stc_pmp_w":)");
  flags.output == "-" ? print(flash_table(measurement)) : write_file(flags.output, flash_table(measurement));
  if (!truth_path.empty()) write_file(truth_path, to_text(truth_json(capture.truth.value_or(CellTruth{})), 2) + '\n');
  if (flags.output != "-") {
    log(fmt::format("Wrote a simulated flash of {:.1f} ms to {}, and the cell's true values to {}",
                    1e3 * record.duration_s(), flags.output, truth_path));
  }
}

}  // namespace

void add_simulate(Command& program) {
  static SimulateFlags flags;
  flags.station.feed.defect_rate = 0;
  Command& command = program.add("simulate", "Write one flash of the twin as a table that `analyze` reads");
  command.required_text("FILE", flags.output, "The table to write; - is standard output");
  command.text("--truth FILE", flags.truth_path,
               "Where the cell's true values go (default: beside it, as .truth.json)");
  flags.station.add_setup(command);
  flags.station.add_twin(command);
  command.examples = {"manysuns simulate flash.csv --cell-type hjt --defect shunt --defect-rate 1"};
  command.action = [] { simulate(flags); };
}

}  // namespace manysuns
