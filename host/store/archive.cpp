#include "store/archive.h"

#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <random>
#include <utility>

#include "support/clock.h"
#include "support/hash.h"

namespace manysuns {
namespace {

constexpr const char* kEarlierIdNote = "earlier_folder_id";
constexpr const char* kEarlierSeqNote = "earlier_last_seq";

constexpr std::int64_t kStepCells = 500;
constexpr std::int64_t kStepFlashes = 100;
/// Whatever the cap, a handler's retry must find its verdict, and a restart the last seq.
constexpr std::int64_t kLeastCellsKept = 100;
constexpr std::int64_t kPaceCells = 100'000;
constexpr std::int64_t kFlashPauseNs = 600'000'000'000;

struct DiskSpace {
  std::int64_t free_bytes = 0;
  /// Raw flashes leave so much to the results and their logs.
  std::int64_t reserve_bytes = 0;
};

DiskSpace space_of(const std::string& folder) {
  const auto space = std::filesystem::space(folder);
  return {static_cast<std::int64_t>(space.available),
          std::min<std::int64_t>(100'000'000, static_cast<std::int64_t>(space.capacity / 4))};
}

/// Zero where the file is missing or empty.
std::uint64_t inode_of(const std::filesystem::path& path, bool may_be_empty) {
  struct stat status{};
  return stat(path.c_str(), &status) == 0 && (may_be_empty || status.st_size > 0) ? status.st_ino : 0;
}

std::uintmax_t results_bytes(const std::filesystem::path& folder) {
  std::error_code gone;
  const std::uintmax_t size = std::filesystem::file_size(folder / "results.sqlite", gone);
  return gone ? 0 : size;
}

bool has_flashes(const std::string& folder) try {
  return std::filesystem::exists(std::filesystem::path(folder) / "flashes.sqlite") &&
         FlashStore(folder, Access::kRead).last_seq() > 0;
} catch (const Error&) {
  return false;
}

/// A start would take the folder for a new one, and wipe all that is left of its cells.
void refuse_if_cells_were_here(const std::string& folder) {
  const JournalContents journal = read_journal(folder);
  if (journal.cells.empty() && journal.synced_seq == 0 && !has_flashes(folder)) return;
  fail(
      "{}: results.sqlite is missing or empty, but the folder's other files show that it held cells. Nothing was "
      "changed. Put back results.sqlite from a backup, or move the whole folder aside to start a new one. The latest "
      "verdicts are in results.journal-0 and -1, as text",
      folder);
}

}  // namespace

Archive::Archive(ArchiveOptions options) : options_(std::move(options)), lock_(options_.folder) {
  const std::filesystem::path folder = options_.folder;
  // Before SQLite sees it, which would delete the log of an empty file.
  if (inode_of(folder / "results.sqlite", false) == 0) refuse_if_cells_were_here(options_.folder);
  with_room([&] {
    results_.emplace(options_.folder, Access::kWrite, options_.log);
    if (results_->last_seq() == 0 && !results_->note(kFolderIdNote)) refuse_if_cells_were_here(options_.folder);
    charts_.emplace(options_.folder);
    if (flashes_resume_ns_ == 0) open_flashes();
    recover();
  });
  for (const char* name : {"results.sqlite", "results.sqlite-wal", "results.journal-0", "results.journal-1"})
    inodes_[folder / name] = inode_of(folder / name, true);
}

void Archive::open_flashes() {
  try {
    flashes_.emplace(options_.folder, Access::kWrite);
    flashes_->last_seq();
  } catch (const DamagedFile&) {
    set_flashes_aside();
    flashes_.emplace(options_.folder, Access::kWrite);
  }
}

void Archive::set_flashes_aside() {
  flashes_.reset();
  options_.log(
      fmt::format("The raw flashes are damaged, so a new file is started. No result is lost. The old file is now {}, "
                  "and may be deleted.",
                  FlashStore::set_aside(options_.folder)));
}

void Archive::check_files() {
  for (const auto& [path, inode] : inodes_) {
    if (inode_of(path, !path.ends_with(".sqlite")) != inode) fail_as_gone(path);
  }
  // A copy over the file keeps its inode. Only this object's own writes may make the file shorter.
  if (results_bytes(options_.folder) < std::exchange(least_results_bytes_, 0)) {
    fail_as_gone(std::filesystem::path(options_.folder) / "results.sqlite");
  }
}

// The steps are in an order that a kill between any two does no harm: the next start takes them again.
void Archive::recover() {
  const JournalContents journal = read_journal(options_.folder);
  results_->add(results_->continuation(journal));
  const std::int64_t last_seq = results_->last_seq();
  identity_ = {results_->note(kFolderIdNote).value_or(""), results_->note(kEarlierIdNote).value_or(""),
               std::stoll(results_->note(kEarlierSeqNote).value_or("0"))};

  // The other files hear of a cell only once the results have it on the disk. So none of them can be ahead.
  const std::int64_t witnessed_seq =
      std::max({journal.synced_seq, charts_->last_seq(), flashes_ ? flashes_->last_seq() : 0});
  const bool swapped =
      !journal.folder_id.empty() && journal.folder_id != identity_.id && journal.folder_id != identity_.earlier_id;
  const bool put_back = !identity_.id.empty() && (witnessed_seq > last_seq || swapped || results_->note(kBackupNote));
  if (flashes_) flashes_->drop_after(swapped ? 0 : last_seq);
  if (put_back || identity_.id.empty()) {
    identity_ = {short_hash(fmt::format("{} {}", utc_us(), std::random_device{}())), identity_.id, last_seq};
    const std::array<Note, 4> notes{{{kFolderIdNote, identity_.id},
                                     {kEarlierIdNote, identity_.earlier_id},
                                     {kEarlierSeqNote, std::to_string(last_seq)},
                                     {kBackupNote, ""}}};
    results_->add({}, notes);
  }
  if (put_back) {
    options_.log(fmt::format(
        "The results in {} are from a backup, and end at cell {}. Later numbers are used again, under a new folder_id.",
        options_.folder, last_seq));
  }
  charts_->rewind_places(last_seq);
  journal_.emplace(options_.folder, identity_.id, last_seq);
}

void Archive::keep(std::span<const StoredCell> cells, std::span<const Note> notes, std::span<const Event> events) {
  check_files();
  with_room([&] { results_->add(cells, notes, events); });
  least_results_bytes_ = results_bytes(options_.folder);
  cells_added_ += std::ssize(cells);
}

void Archive::keep_flashes(std::span<const RawFlash> flashes) {
  with_flashes([&](FlashStore& store) {
    if (!flashes.empty() && flash_allowance(store) > 0) store.add(flashes);
  });
}

void Archive::with_flashes(const std::function<void(FlashStore&)>& action) {
  const std::scoped_lock lock(flash_mutex_);
  if (!flashes_ && monotonic_ns() < flashes_resume_ns_) return;
  try {
    if (!flashes_) open_flashes();
    action(*flashes_);
  } catch (const DiskFull&) {
    give_up_flashes();
  } catch (const DamagedFile&) {
    set_flashes_aside();
  } catch (const Error& error) {
    pause_flashes(error.what());
  }
}

void Archive::pause_flashes(const std::string& why) {
  flashes_.reset();
  flashes_resume_ns_ = monotonic_ns() + kFlashPauseNs;
  options_.log(why + ". No raw flashes are kept for the next ten minutes.");
}

void Archive::give_up_flashes() {
  const std::scoped_lock lock(flash_mutex_);
  if (flashes_ || flashes_resume_ns_ == 0) pause_flashes("The disk is full, so the raw flashes are given up");
  FlashStore::remove(options_.folder);
}

std::int64_t Archive::flash_allowance(FlashStore& flashes) {
  const DiskSpace space = space_of(options_.folder);
  const std::int64_t room =
      flashes.bytes() + flashes.database().unused_bytes() + space.free_bytes - space.reserve_bytes;
  return std::clamp<std::int64_t>(room, 0, options_.most_flash_bytes);
}

bool Archive::tidy() {
  check_files();
  bool more = false;
  with_flashes([&](FlashStore& flashes) { more = tidy_flashes(flashes); });
  with_room([&] { more = tidy_results() || more; });
  least_results_bytes_ = results_bytes(options_.folder);
  cells_added_ = 0;
  return more;
}

bool Archive::tidy_flashes(FlashStore& flashes) {
  Database& file = flashes.database();
  const std::int64_t allowance = flash_allowance(flashes);
  if (flashes.bytes() > allowance) flashes.drop_oldest(allowance, kStepFlashes + cells_added_);
  if (flashes.bytes() > allowance) return true;
  // A file of the first release cannot shrink until it is rebuilt, which takes room for two copies of what it keeps.
  if (!file.can_shrink() && file.unused_bytes() > file.used_bytes() / 4 &&
      space_of(options_.folder).free_bytes > 3 * file.used_bytes()) {
    file.rebuild();
  }
  return file.shrink_a_little();
}

bool Archive::tidy_results() {
  Database& file = results_->database();
  if (const std::int64_t used = file.used_bytes(); used > options_.most_result_bytes.value_or(used)) {
    const std::int64_t first = results_->first_seq();
    const std::int64_t cells = results_->last_seq() - first + 1;
    // A little more than is needed, so that not every cell brings a step of its own.
    const std::int64_t excess = (used - *options_.most_result_bytes) / (used / cells + 1) + cells / 100 + 1;
    const std::int64_t count = std::min({excess, kStepCells + cells_added_, cells - kLeastCellsKept});
    if (count > 0) {
      results_->drop_before(first + count);
      return true;
    }
  }
  return file.shrink_a_little();
}

DiskUse Archive::disk_use() {
  const DiskSpace space = space_of(options_.folder);
  Database& file = results_->database();
  DiskUse use{.first_seq = results_->first_seq(),
              .free_bytes = space.free_bytes,
              .result_bytes = file.used_bytes() + file.unused_bytes(),
              .short_of_room = true};
  with_flashes([&](FlashStore& flashes) {
    use.flash_bytes = flashes.database().used_bytes() + flashes.database().unused_bytes();
    // Flashes that make way hold the free space at the reserve.
    use.short_of_room = space.free_bytes < space.reserve_bytes + space.reserve_bytes / 4;
  });

  const std::int64_t last_seq = results_->last_seq();
  const std::int64_t pace_from = std::max(use.first_seq, last_seq - kPaceCells);
  const std::int64_t room = space.free_bytes + use.flash_bytes + file.unused_bytes();
  const bool cap_fits = options_.most_result_bytes && *options_.most_result_bytes < file.used_bytes() + room;
  use.pace_span_s = last_seq > pace_from ? 1e-6 * static_cast<double>(utc_us() - results_->time_us_of(pace_from)) : 0;
  if (use.pace_span_s > 0 && !cap_fits) {
    // The tables' first pages and the settings are as large as some 40 cells.
    const double cell_bytes =
        static_cast<double>(file.used_bytes()) / static_cast<double>(last_seq - use.first_seq + 40);
    const double cells_a_day = 86'400 * static_cast<double>(last_seq - pace_from) / use.pace_span_s;
    use.days_left = static_cast<double>(room) / (cell_bytes * cells_a_day);
  }
  return use;
}

}  // namespace manysuns
