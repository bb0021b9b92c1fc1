#include <fmt/core.h>

#include "analysis/analyzer.h"
#include "cli/analysis_text.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/read_flags.h"
#include "cli/store_flags.h"
#include "formats/analysis_json.h"
#include "line/stored_flash.h"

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
  bool raw_charge = false;
  std::string data = kDefaultDataFolder;
  std::optional<std::int64_t> seq;
};

Json result_json(const Reading& reading, const Analysis& analysis) {
  Json json{{"schema", kSchema}, {"read", Json::array()}};
  for (const ReadNote& note : reading.notes) {
    json["read"].push_back(
        {{"file", note.file}, {"format", note.format}, {"columns", note.columns}, {"sign", text_or_null(note.sign)}});
  }
  json.update(analysis_json(analysis, reading.measurement));
  if (analysis.stc) {
    const Json as_measured = std::exchange(json["iv"], Json(json["stc"]));
    json["iv_as_measured"] = as_measured;
  }
  json.erase("stc");
  if (!analysis.charge) json.erase("charge");
  if (analysis.reverse.empty()) json.erase("reverse");
  json["turek"]["points"] = rs_points_json(analysis.turek.surface);
  Json warnings = reading.warnings;
  warnings.insert(warnings.end(), json["warnings"].begin(), json["warnings"].end());
  json["warnings"] = warnings;
  return json;
}

void analyze(const AnalyzeFlags& flags) {
  if (flags.files.empty() != flags.seq.has_value())
    throw UsageError("name one or more files, or a stored cell with --seq");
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
  stc = {flags.alpha_per_k.value_or(stc.alpha_per_k), flags.epsilon_v.value_or(stc.epsilon_v)};
  Analysis analysis;
  Analyzer(
      {.lr_rs_g = flags.g, .stc = flags.stc ? std::optional(stc) : std::nullopt, .correct_charge = !flags.raw_charge})
      .analyze(reading.measurement, analysis);
  const Json result = result_json(reading, analysis);
  print(flags.json ? to_text(result) + '\n' : analysis_text(result));
}

}  // namespace

void add_analyze(const Command& program) {
  static AnalyzeFlags flags;
  const Command command = program.add("analyze", "Analyse the curves or the flash of one device");
  command.texts("FILE", flags.files, "The files of one device; - is standard input");
  command.flag("--json", flags.json, "Print every value as JSON");
  command.flag("--stc", flags.stc, "Correct to 1 sun and 25 °C by IEC 60891");
  command.number("--alpha PER_K", flags.alpha_per_k, {-0.01, 0.01},
                 "For --stc: the relative change of Isc (silicon: 0.0004)");
  command.number("--epsilon V", flags.epsilon_v, {0.5, 5}, "For --stc: a cell's voltage at 0 K (silicon: 1.232)");
  command.number("--lr-g G", flags.g, {1e-3, 1e3}, "The factor g of the LR-Rs model");
  command.flag("--no-charge-correction", flags.raw_charge, "Take a flash's rising sweeps as they are");
  flags.read.add(command);
  command.heading("A stored flash, in place of files");
  command.integer("--seq N", flags.seq, {1, 9e15}, "The cell");
  command.text("--data DIR", flags.data, "The station's data folder");
  command.on_run([] { analyze(flags); });
}

}  // namespace manysuns
