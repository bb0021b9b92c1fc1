#include <algorithm>

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/station_flags.h"
#include "line/cell_analyzer.h"
#include "quality/charts/statistics.h"
#include "results/result_json.h"
#include "sources/flash/flash_source.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

struct GaugeFlags {
  StationFlags station;
  std::string value = "stc.pmp_w";
  double tolerance = 0.05;
  std::optional<double> reference;
  std::int64_t repeats = 50;
  bool json = false;
};

void study(const GaugeFlags& flags) {
  const auto [setup, device, recorded_cells] = flags.station.open();
  device->load(make_launch(setup.program, setup.station));
  RecordChecker checker(setup.program);
  CellAnalyzer analyzer(setup);
  Capture capture;
  std::vector<double> values;
  std::optional<double> reference = flags.reference;
  while (std::ssize(values) < flags.repeats) {
    device->flash(capture);
    CellMeasurement cell{.fault = checker.check(capture)};
    take_capture(capture, cell);
    CellResult found = analyzer.begin(cell);
    analyzer.complete(cell, found);
    const Json result = details_json(found);
    if (!result["not_measured"].is_null())
      fail("flash {} was not measured: {}", values.size() + 1, text_at(result, "not_measured.detail"));
    const auto value = number_at(result, flags.value);
    if (!value)
      fail("flash {} gives no {}; `manysuns recipe values` lists the names", values.size() + 1, in_quotes(flags.value));
    values.push_back(*value);
    // The twin certifies its own cell.
    const std::string truth = flags.value.starts_with("stc.") ? "stc_" + flags.value.substr(4)
                                                              : flags.value.substr(flags.value.find('.') + 1);
    if (!reference) reference = number_at(result, "truth." + truth);
  }
  const spc::Gauge gauge = spc::study_gauge(values, reference.value_or(0), flags.tolerance);
  if (gauge.sigma == 0) fail("{} did not vary at all, so there is no Cg", flags.value);
  const bool capable = gauge.cg >= spc::kCapableGauge && (!reference || gauge.cgk >= spc::kCapableGauge);
  const bool undecided = capable && !reference;
  const char* finding = undecided ? "The bias is not known, so this shows only that it is repeatable" : "Capable";
  const Json result{
      {"schema", kSchema},
      {"value", flags.value},
      {"repeats", flags.repeats},
      {"tolerance", flags.tolerance},
      {"mean", gauge.mean},
      {"sigma", gauge.sigma},
      {"reference", or_null(reference)},
      {"cg", gauge.cg},
      {"cgk", reference ? Json(gauge.cgk) : Json()},
      {"capable", undecided ? Json() : Json(capable)},
      {"warnings",
       reference ? Json::array() : Json::array({"No Cgk: it needs the cell's true value, with --reference."})}};
  print(flags.json ? to_text(result) + '\n'
                   : fmt::format("{} over {} flashes of one cell: mean {:.6g}, sigma {:.3g}\nAgainst a tolerance of "
                                 "{}: Cg {:.2f}, Cgk {}\n{} at {}.\n",
                                 flags.value, flags.repeats, gauge.mean, gauge.sigma, flags.tolerance, gauge.cg,
                                 reference ? fixed_or_dash(result, "cgk", 2) : "needs --reference",
                                 capable ? finding : "NOT capable", spc::kCapableGauge));
}

}  // namespace

void add_gauge(Command& program) {
  static GaugeFlags flags;
  flags.station.feed = {.defect_rate = 0, .same_cell = true};
  Command& command = program.add("gauge", "Flash one cell many times, and give Cg and Cgk");
  command.text("--value NAME", flags.value, "What to study");
  command.number("--tolerance T", flags.tolerance, {1e-15, 1e15},
                 "The width of the specification, in the value's unit");
  command.only_with("--tolerance", {"--value"});
  command.number("--reference X", flags.reference, {},
                 "The cell's true value (the twin knows stc.pmp_w and turek.rs_mpp_ohm)");
  command.integer("--repeats N", flags.repeats, {5, 1e5}, "How many flashes");
  command.flag("--json", flags.json, "Print JSON");
  flags.station.add_setup(command);
  flags.station.add_device(command);
  flags.station.add_twin(command);
  command.examples = {"manysuns gauge --value stc.pmp_w --tolerance 0.05"};
  command.action = [] { study(flags); };
}

}  // namespace manysuns
