#include <array>
#include <set>

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/store_flags.h"
#include "results/analysis_json.h"
#include "results/csv.h"
#include "store/event_log.h"
#include "support/text.h"

namespace manysuns {
namespace {

struct ExportFlags {
  StoreFlags store;
  std::string format = "jsonl";
  bool only_checks = false;
  bool events = false;
};

std::vector<std::string> export_columns() {
  std::vector<std::string> paths{"seq",  "station",  "cell_id", "request_id", "lot",
                                 "time", "measured", "pass",    "bin",        "reasons"};
  paths.insert(paths.end(), analysis_value_names().begin(), analysis_value_names().end());
  paths.insert(paths.end(), {"warnings",
                             "simulated",
                             "recipe_hash",
                             "calibration_hash",
                             "program_hash",
                             "replayed_seq",
                             "truth.pmp_w",
                             "truth.rs_mpp_ohm",
                             "truth.defect",
                             "bin_number",
                             "box.number",
                             "box.count",
                             "product",
                             "check",
                             "calibration.time",
                             "calibration.reference",
                             "calibration.uncertainty_percent",
                             "calibration.mismatch",
                             "version",
                             "cause"});
  return paths;
}

/// One for each input of any of the cells. A running line may add more, so the filter is closed at the last that was
/// seen.
std::set<std::string> input_columns(ResultStore& store, CellFilter& filter) {
  constexpr std::size_t kMostInputColumns = 1000;
  constexpr std::string_view kStart = R"("inputs":{)";
  std::set<std::string> paths;
  std::int64_t last_seq = 0;
  store.for_each(filter, [&](const StoredCell& cell) {
    last_seq = cell.seq;
    const std::size_t key = cell.details.find(kStart);
    if (key == std::string::npos) return;
    // Neither their names nor their numbers hold a brace.
    const std::size_t from = key + kStart.size() - 1;
    const Json inputs = Json::parse(cell.details.substr(from, cell.details.find('}', from) + 1 - from));
    for (const auto& input : inputs.items()) paths.insert(fmt::format("{}{}", kInputPrefix, input.key()));
    if (paths.size() > kMostInputColumns)
      fail("the cells have more than the limit of {} different inputs; use --format jsonl", kMostInputColumns);
  });
  filter.to_seq = last_seq;
  return paths;
}

void export_results(const ExportFlags& flags) {
  CellFilter filter = flags.store.filter();
  if (flags.events) {
    if (flags.format == "csv" || flags.only_checks || !filter.lot.empty())
      throw UsageError("--events gives JSON lines, and takes no --format csv, --checks or --lot");
    return for_each_event(flags.store.data, filter, [](const std::string& line) { print(line + '\n'); });
  }
  filter.with_checks = true;
  ResultStore store(flags.store.data, Access::kRead);
  std::vector<std::string> columns = export_columns();
  const bool csv = flags.format == "csv";
  if (csv) {
    std::ranges::copy(input_columns(store, filter), std::back_inserter(columns));
    print(csv_header(columns));
  }
  bool any = false;
  store.for_each(filter, [&](const StoredCell& cell) {
    if (flags.only_checks && cell.outcome != Outcome::kCheck) return;
    print(csv ? csv_row(Json::parse(cell.result()), columns) : cell.result() + '\n');
    any = true;
  });
  if (!store.damaged().empty()) fail("the export lacks {}", counted(store.damaged().size(), "damaged cell"));
  if (!any) log("No stored cell matches.");
}

}  // namespace

void add_export(Command& program) {
  static constexpr std::array<std::string_view, 2> kFormats{"jsonl", "csv"};
  static ExportFlags flags;
  Command& command = program.add("export", "Print stored results in order of seq; the line may be running");
  command.choice("--format FORMAT", flags.format, kFormats, "One JSON object to a line, or a table for a spreadsheet");
  flags.store.add(command);
  command.flag("--checks", flags.only_checks, "Only the checks of the standard cell");
  command.flag("--events", flags.events, "Not the cells, but starts, lots, changes, alarms and signals");
  command.examples = {"manysuns export --format csv --lot L17 > L17.csv"};
  command.action = [] { export_results(flags); };
}

}  // namespace manysuns
