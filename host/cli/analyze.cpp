#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <filesystem>

#include "cli/analysis_text.h"
#include "cli/batch.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/read_flags.h"
#include "cli/store_flags.h"
#include "manysuns/analyzer.h"
#include "pages/report/device_json.h"
#include "pages/report/html.h"
#include "results/analysis_json.h"
#include "results/csv.h"
#include "sources/replay/stored_flash.h"
#include "support/error.h"
#include "support/files.h"

namespace manysuns {
namespace {

struct AnalyzeFlags {
  std::vector<std::string> files;
  ReadFlags read;
  bool json = false;
  bool stc = false;
  std::optional<double> alpha_per_k;
  std::optional<double> epsilon_v;
  double g = 1;
  double ideality = 1;
  bool each = false;
  std::string report_path;
  bool raw_charge = false;
  std::string data = kDefaultDataFolder;
  std::optional<std::int64_t> seq;
};

/// Analyses one device after another.
class Session {
 public:
  Session(const AnalyzeFlags& flags, const StcOptions& stc)
      : analyzer_({.lr_rs_g = flags.g,
                   .ideality = flags.ideality,
                   .stc = flags.stc ? std::optional(StcOptions{flags.alpha_per_k.value_or(stc.alpha_per_k),
                                                               flags.epsilon_v.value_or(stc.epsilon_v)})
                                    : std::nullopt,
                   .correct_charge = !flags.raw_charge}) {}

  /// Without the lists of points.
  Json analyze(const Reading& reading) {
    analyzer_.analyze(reading.measurement, analysis_);
    return device_json(reading, analysis_);
  }

  [[nodiscard]] const Analyzer& analyzer() const { return analyzer_; }
  [[nodiscard]] const Analysis& analysis() const { return analysis_; }

 private:
  Analyzer analyzer_;
  Analysis analysis_;
};

/// One for each device in it, or one with the error.
std::vector<Json> rows_of_file(const std::string& path, const AnalyzeFlags& flags, const ReadOptions& options) try {
  std::vector<Json> rows;
  Session session(flags, {});
  for (const DeviceInFile& device : read_each_device(tables::load_source(path, options.layout.sheet), options)) {
    Json& row = rows.emplace_back(Json{{"file", path}, {"device", text_or_null(device.name)}});
    row.update(device.error.empty() ? session.analyze(device.reading) : Json{{"error", device.error}});
    if (device.reading.per_cm2) drop_what_needs_the_area(row);
  }
  return rows;
} catch (const std::exception& error) {
  return std::vector<Json>(1, Json{{"file", path}, {"device", nullptr}, {"error", error.what()}});
}

void analyze_each(const AnalyzeFlags& flags) {
  if (!flags.read.options().device.empty()) throw UsageError("--each gives every device, and --cell picks one");
  if (!flags.report_path.empty()) throw UsageError("--each writes a table, and no report");
  const std::vector<std::string>& columns = device_columns();
  if (!flags.json) print(csv_header(columns));
  std::atomic<int> failures = 0;
  const ReadOptions options = flags.read.options();
  run_batch(flags.files.size(), [&](std::size_t index) {
    BatchItem item;
    for (const Json& row : rows_of_file(flags.files[index], flags, options)) {
      item.output += flags.json ? to_text(row) + '\n' : csv_row(row, columns);
      if (item.complaint.empty()) item.complaint = text_at(row, "error");
    }
    if (!item.complaint.empty()) ++failures;
    return item;
  });
  if (failures > 0) fail("{} of {} files could not be read; their rows say why", failures.load(), flags.files.size());
}

void analyze(const AnalyzeFlags& flags) {
  if (flags.files.empty() != flags.seq.has_value())
    throw UsageError("name one or more files, or a stored cell with --seq");
  if (flags.each) return analyze_each(flags);
  std::error_code ignored;
  if (std::ranges::any_of(flags.files, [&](const std::string& file) {
        return std::filesystem::equivalent(file, flags.report_path, ignored);
      })) {
    throw UsageError("--report names one of the files to be read");
  }
  Reading reading;
  StcOptions stc;
  if (flags.seq) {
    StoredFlash flash = load_stored_flash(flags.data, *flags.seq);
    reading = {std::move(flash.measurement),
               {{.file = flags.data, .format = fmt::format("the stored flash of cell {}", *flags.seq)}}};
    stc = flash.stc;
  } else {
    reading = read_device(flags.files, flags.read.options());
  }
  Session session(flags, stc);
  Json result = session.analyze(reading);
  add_curves(session.analysis(), result);
  if (!flags.report_path.empty()) {
    write_page(flags.report_path, device_page(reading, session.analyzer(), session.analysis()));
    log("Wrote the report to " + flags.report_path);
  }
  if (reading.per_cm2) drop_what_needs_the_area(result);
  print(flags.json ? to_text(result) + '\n' : analysis_text(result));
}

}  // namespace

void add_analyze(Command& program) {
  static AnalyzeFlags flags;
  Command& command = program.add("analyze", "Analyse the curves or the flash of one device");
  command.texts("FILE", flags.files, "The files of one device; - is standard input");
  command.flag("--json", flags.json, "Print every value as JSON");
  command.text("--report FILE.html", flags.report_path, "Also write a page that explains the device");
  command.flag("--each", flags.each, "Print a row of CSV for each device in each file; with --json, a line");
  command.flag("--stc", flags.stc, "Correct to 1 sun and 25 °C by IEC 60891");
  command.number("--alpha PER_K", flags.alpha_per_k, {-0.01, 0.01},
                 "For --stc: the relative change of Isc (silicon: 0.0004)");
  command.number("--epsilon V", flags.epsilon_v, {0.5, 5}, "For --stc: a cell's voltage at 0 K (silicon: 1.232)");
  command.number("--ideality N", flags.ideality, {0.1, 100}, "For the methods that need a known n");
  command.number("--lr-g G", flags.g, {1e-3, 1e3}, "The factor g of the LR-Rs model");
  command.flag("--no-charge-correction", flags.raw_charge, "Take a flash's rising sweeps as they are");
  flags.read.add(command);
  command.heading = "A stored flash, in place of files";
  command.integer("--seq N", flags.seq, {1, 9e15}, "The cell");
  command.text("--data DIR", flags.data, "The station's data folder");
  command.only_with("--stc", {"--alpha", "--epsilon"});
  command.only_with("--seq", {"--data"});
  command.only_with(
      "FILE", {"--each", "--area", "--temperature", "--cells-in-series", "--junctions", "--suns", "--current-unit",
               "--voltage-unit", "--light-unit", "--voltage-column", "--current-column", "--light-column",
               "--thickness-um", "--cell", "--sheet", "--skip-rows", "--decimal-mark", "--format", "--layout"});
  command.examples = {"manysuns analyze curves.csv isc-voc.csv --report cell.html",
                      "manysuns analyze --each lot17/*.csv > lot17.csv", "manysuns analyze --seq 5123 --stc"};
  command.action = [] { analyze(flags); };
}

}  // namespace manysuns
