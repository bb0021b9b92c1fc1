#include "sources/folder/folder_source.h"

#include <algorithm>

#include "store/cell_index.h"
#include "support/clock.h"
#include "support/hash.h"

namespace manysuns {
namespace {

/// A look takes milliseconds, or seconds for the first at a large share.
constexpr std::int64_t kHungNs = 60'000'000'000;

}  // namespace

FolderSource::FolderSource(FolderOptions options, const SourceSetup& setup, const std::string& data_folder, Log log)
    : options_(std::move(options)),
      log_(std::move(log)),
      store_(data_folder, Access::kRead, log_),
      inbox_(
          options_, [this](const std::string& mark) { return has_file_mark(store_.database(), mark); }, log_),
      scales_(store_, setup.program_hash) {}

std::vector<Alarm> FolderSource::alarms() {
  if (const std::int64_t since_ns = looking_since_ns_; since_ns != 0 && monotonic_ns() - since_ns > kHungNs) {
    return {{"folder_lost",
             fmt::format("The tester's folder {} does not answer. No cells are being sorted.", options_.folder)}};
  }
  alarms_.refresh_unless_busy(last_alarms_);
  return *last_alarms_;
}

std::optional<FoundCell> FolderSource::find(const std::stop_token& stop) {
  if (const std::int64_t left_ns = inbox_.wake_ns() - monotonic_ns(); left_ns > 0)
    sleep_unless_stopped(stop, std::chrono::milliseconds(left_ns / 1'000'000 + 1));
  if (stop.stop_requested()) return std::nullopt;
  try {
    looking_since_ns_ = monotonic_ns();
    std::optional<InboxCell> cell = inbox_.step(monotonic_ns());
    looking_since_ns_ = 0;
    if (cell) check_scale(cell->read);
    std::vector<Alarm> alarms = inbox_.alarms();
    if (scale_alarm_) alarms.push_back(*scale_alarm_);
    alarms_.set(std::move(alarms));
    if (!cell) return std::nullopt;
    explain_once(cell->read);
    found_ = std::move(cell->read.cell);
    return cell->name;
  } catch (const std::exception& error) {
    // The cell stays in its place.
    looking_since_ns_ = 0;
    alarms_.set({{"folder_lost", fmt::format("No cells are being sorted: {}.", error.what())}});
    sleep_unless_stopped(stop, std::chrono::seconds(1));
    return std::nullopt;
  }
}

void FolderSource::measure(std::span<CellMeasurement* const> cells, bool /*standard_cell*/) {
  *cells.front() = std::exchange(found_, {});
}

void FolderSource::check_scale(ReadCell& read) {
  CellMeasurement& cell = read.cell;
  if (cell.fault) return;
  // A cell that the reader doubts must not set the scale for the next.
  const bool doubted = std::ranges::any_of(
      cell.diagnostics, [](const Diagnostic& one) { return overlap(one.in_doubt, Doubt::kIsc | Doubt::kVoc); });
  const auto departure = scales_.check(cell.files.front().name, read.guessed, read.iv, !doubted);
  scale_alarm_.reset();
  if (!departure) return;
  scale_alarm_ = Alarm{"scale_changed", "Cells go to re-test: " + departure->text};
  cell.warnings.push_back(departure->text);
  cell.diagnostics.push_back(*departure);
}

void FolderSource::explain_once(const ReadCell& read) {
  if (!read.iv.pmp_w || read.gives_stc || std::exchange(explained_, true)) return;
  log_(
      fmt::format("{} gives no values at 1 sun and 25 °C, which the charts and `recipe suggest` need. Its warnings "
                  "say why; --temperature and --suns state what a file leaves out.",
                  read.cell.files.front().name));
}

std::shared_ptr<const SourceSetup> folder_setup(const FolderOptions& options, const SettingsText& reading_flags) {
  const auto setup = std::make_shared<SourceSetup>();
  setup->program_name = "files";
  setup->program_hash = setup->calibration_hash = short_hash(reading_flags.content);
  setup->texts = {reading_flags};
  setup->stc = options.stc;
  return setup;
}

}  // namespace manysuns
