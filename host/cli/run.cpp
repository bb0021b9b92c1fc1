#include <array>
#include <cstdio>
#include <filesystem>

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/factory_flags.h"
#include "cli/folder_flags.h"
#include "cli/mqtt_flags.h"
#include "cli/signals.h"
#include "cli/station_flags.h"
#include "cli/store_flags.h"
#include "files/tables/fields.h"
#include "sources/replay/replay_device.h"
#include "station/assembly.h"
#include "support/text.h"

namespace manysuns {
namespace {

struct RunFlags {
  StationFlags station;
  FolderFlags folder;
  std::string name;
  std::string recipe_path;
  std::string trigger = "timer";
  std::string rate = "3600";
  std::optional<std::int64_t> cells;
  std::optional<double> deadline_ms;
  std::int64_t workers = 1;
  std::string data = kDefaultDataFolder;
  std::string sync = "after";
  std::optional<double> results_cap_mb;
  double flash_cap_mb = 1000;
  std::string publish = kDefaultPublish;
  std::string control = kDefaultControl;
  std::string http = kDefaultHttp;
  std::vector<std::string> http_hosts;
  MqttFlags mqtt;
  FactoryFlags factory;
  std::int64_t spc_subgroup = 25;
  std::int64_t spc_baseline = 40;
  std::vector<int> spc_rules;
  bool reset_spc = false;
  std::vector<int> cpus;
  std::optional<std::int64_t> realtime;
  bool lock_memory = false;
  std::string key_path;
  std::string clients_path;
  bool json = false;
  bool quiet = false;
};

std::int64_t period_ns_of(const std::string& rate) {
  if (to_lower(rate) == "max") return 0;
  double per_hour = 0;
  if (tables::read_field(rate, '.', per_hour) != tables::FieldKind::kNumber || per_hour < 0.01) {
    throw UsageError(fmt::format("--rate: {} is neither a number of cells an hour nor \"max\"", in_quotes(rate)));
  }
  return static_cast<std::int64_t>(3.6e12 / per_hour);
}

std::optional<std::int64_t> millions(std::optional<double> count) {
  return count ? std::optional(static_cast<std::int64_t>(*count * 1e6)) : std::nullopt;
}

LineOptions line_options(const RunFlags& flags, const OpenStation& station) {
  const auto* replay = dynamic_cast<const ReplayDevice*>(station.device.get());
  // A cap on the results throws the first ones away, which suits only a long run.
  const bool plays_once = replay != nullptr && !flags.cells && !flags.results_cap_mb;
  return {.station_name = flags.name.empty() ? station.setup.station.name : flags.name,
          .device_name = flags.station.device,
          .simulated = replay != nullptr ? replay->simulated() : flags.station.simulated(),
          .handler_triggers = flags.trigger == "handler",
          .period_ns = period_ns_of(flags.rate),
          .timer_cell_ids = station.recorded_cells,
          .cells = plays_once ? std::ssize(station.recorded_cells) : flags.cells,
          .deadline_ns = millions(flags.deadline_ms)};
}

Security security_of(const RunFlags& flags) {
  Security security;
  if (!flags.key_path.empty()) security.keys = read_secret_key(flags.key_path);
  if (!flags.clients_path.empty()) security.client_keys = read_public_keys(flags.clients_path);
  return security;
}

/// A reader that goes away must not stop the line, so errors are ignored.
void show(const std::string& text) {
  std::fputs(text.c_str(), stdout);
  std::fflush(stdout);
}

SettingsText default_recipe(const RunFlags& flags, const OpenStation& station) {
  const std::string& program = station.setup.program.name;
  // Recorded flashes know their own cell type.
  const bool recorded_type = !station.recorded_cells.empty() && std::ranges::count(twin::kCellTypes, program) > 0;
  return SettingsText::built_in("recipes/" + (recorded_type ? program : flags.station.feed.cell_type) + ".toml");
}

StationOptions station_options(const RunFlags& flags, LineOptions line, const SettingsText& default_recipe) {
  StationOptions options{
      .line = std::move(line),
      .recipe_source =
          [&flags, default_recipe] {
            return flags.recipe_path.empty() ? default_recipe : SettingsText::from_file(flags.recipe_path);
          },
      .workers = static_cast<std::size_t>(flags.workers),
      .scheduling = {flags.cpus, flags.realtime, flags.lock_memory},
      .store = {flags.data, millions(flags.results_cap_mb), millions(flags.flash_cap_mb).value(), log},
      .sync_first = flags.sync == "before",
      .security = security_of(flags),
      .publish = flags.publish,
      .control = flags.control == "off" ? "" : flags.control,
      .dashboard = {flags.http == "off" ? "" : flags.http, flags.http_hosts},
      .broker = flags.mqtt.broker(),
      .charts = {static_cast<std::size_t>(flags.spc_subgroup), static_cast<std::size_t>(flags.spc_baseline),
                 flags.spc_rules},
      .reset_charts = flags.reset_spc};
  flags.factory.fill(options);
  if (!flags.quiet) {
    options.show_cell = [json = flags.json](const StoredCell& cell) {
      show(json ? cell.result() + '\n' : cell_table_row(Json::parse(cell.result())));
    };
  }
  return options;
}

void run_to_the_end(const RunFlags& flags, Assembly& assembly, Signals& signals) {
  if (!flags.quiet && !flags.json) show(cell_table_header());
  signals.enter(Signals::Phase::kRunning);
  try {
    assembly.run(signals.descriptor());
  } catch (const std::exception&) {
    signals.enter(Signals::Phase::kFailed);
    throw;
  }
  signals.enter(Signals::Phase::kFinished);
  const Tally tally = assembly.finish();
  if (!flags.json) show('\n' + tally_summary(tally));
}

void sort_files(const RunFlags& flags) {
  const StationFlags& station = flags.station;
  station.check_device_flags();
  if (flags.trigger == "handler" || flags.deadline_ms || !station.station_path.empty() || !station.program_path.empty())
    throw UsageError(
        "--device folder flashes nothing, so it takes no --trigger, --deadline-ms, --station or --program");
  if (flags.factory.needs_flashes())
    throw UsageError("--device folder flashes nothing, so it has no PLC, products, checks or calibration");
  Signals signals;
  const LineOptions line{.station_name = flags.name.empty() ? "files" : flags.name,
                         .device_name = station.device,
                         .cells = flags.cells,
                         .source_triggers = true};
  Assembly assembly(flags.folder.plan(flags.data), station_options(flags, line, FolderFlags::default_recipe()));
  run_to_the_end(flags, assembly, signals);
}

void run_line(RunFlags& flags) {
  // Messages would hold another name than the one that was given, and a broker refuses the topic.
  if (Json::parse(to_text(flags.name)) != flags.name) throw UsageError("--name: it must be text in UTF-8");
  if ((flags.station.device == "folder") == flags.folder.folder().empty())
    throw UsageError("--device folder and --folder go together");
  if (flags.station.device == "folder") return sort_files(flags);
  if (flags.trigger == "handler" && (flags.control == "off" || flags.control.empty()) && flags.factory.modbus.empty())
    throw UsageError("--trigger handler needs the control socket, or --modbus");
  flags.factory.pick_product(flags.data, flags.station.station_path, flags.station.program_path, flags.recipe_path);
  Signals signals;
  const OpenStation station = flags.station.open();
  std::error_code ignored;
  if (std::filesystem::equivalent(flags.data, flags.station.replay_folder, ignored)) {
    throw UsageError("a replay needs a --data folder of its own");
  }
  Assembly assembly(*station.device, station.setup,
                    station_options(flags, line_options(flags, station), default_recipe(flags, station)));
  run_to_the_end(flags, assembly, signals);
}

}  // namespace

void add_run(Command& program) {
  static RunFlags flags;
  static constexpr std::array<std::string_view, 2> kTriggers{"timer", "handler"};
  static constexpr std::array<std::string_view, 2> kSyncs{"after", "before"};
  Command& command = program.add("run", "Flash, analyse and sort cells, and publish each verdict");
  command.integer("--cells N", flags.cells, {0, 9e15}, "Stop after N cells (default: at Ctrl-C)");
  command.text("--rate PER_HOUR|max", flags.rate, "The pace of the timer");
  command.choice("--trigger SOURCE", flags.trigger, kTriggers,
                 "Flash on the timer, or when asked on the control socket");
  command.text("--recipe FILE", flags.recipe_path,
               "Sorting rules (default: those of the cell type). SIGHUP reloads it");
  command.number("--deadline-ms MS", flags.deadline_ms, {1e-3, 1e7}, "A cell with no result by then goes to re-test");
  command.integer("--workers N", flags.workers, {1, 64}, "Threads for the analysis");
  command.flag("--json", flags.json, "Print each result as a line of JSON");
  command.flag("--quiet", flags.quiet, "Print only the summary");
  flags.station.add_setup(command);
  flags.station.add_device(command, true, true);
  command.text("--name NAME", flags.name, "The station's name in messages (default: from the station file)");
  command.heading = "Store";
  command.text("--data DIR", flags.data, "Where results are kept");
  command.choice("--sync WHEN", flags.sync, kSyncs, "Sync to the disk after or before a verdict is sent");
  command.number("--results-cap-mb MB", flags.results_cap_mb, {0.5, 1e9},
                 "Remove the oldest results past this size (default: keep all)");
  command.number("--flash-cap-mb MB", flags.flash_cap_mb, {0, 1e9}, "How much of the latest raw flashes to keep");
  command.heading = "Sockets";
  command.text("--publish ENDPOINT", flags.publish, "Verdicts, results and status");
  command.text("--control ENDPOINT|off", flags.control, "Requests from the handler");
  command.text("--http HOST:PORT|off", flags.http, "The dashboard, /metrics and /healthz");
  command.texts("--http-host NAME", flags.http_hosts, "Answer to this name too, behind a proxy; may be repeated");
  command.text("--curve-key FILE", flags.key_path, "Encrypt both sockets with this secret key");
  command.text("--curve-clients FILE", flags.clients_path, "Admit only these public keys, one to a line");
  command.only_with("--curve-key", {"--curve-clients"});
  flags.mqtt.add(command, "Forward to this broker");
  flags.factory.add(command);
  command.heading = "Control charts";
  command.integer("--spc-subgroup N", flags.spc_subgroup, {2, 1000}, "Cells to a subgroup, for a new baseline");
  command.integer("--spc-baseline K", flags.spc_baseline, {2, 1000},
                  "Subgroups that fix the limits, for a new baseline");
  command.integers("--spc-rules 2,5,...", flags.spc_rules, {2, 8},
                   "More of Nelson's rules, at the price of false alarms");
  command.flag("--reset-spc", flags.reset_spc, "Take a new baseline from the next cell on");
  command.heading = "Timing";
  command.integers("--cpus 0,1,...", flags.cpus, {0, 1023}, "Pin the threads on a verdict's path, in turn");
  command.integer("--realtime PRIORITY", flags.realtime, {1, 99}, "Run those threads under SCHED_FIFO");
  command.flag("--lock-memory", flags.lock_memory, "Keep the station's memory out of swap");
  flags.folder.add(command);
  flags.station.add_twin(command);
  command.examples = {"manysuns run --cell-type topcon --cells 10 --rate max",
                      "manysuns run --trigger handler --deadline-ms 500 --recipe mine.toml",
                      "manysuns run --device xrt --xclbin flash.xclbin --station line3.toml",
                      "manysuns run --device folder --folder /mnt/tester --recipe mine.toml"};
  command.action = [] { run_line(flags); };
}

}  // namespace manysuns
