#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <span>
#include <string>

#include "store/chart_store.h"
#include "store/disk_error.h"
#include "store/flash_store.h"
#include "store/folder_lock.h"
#include "store/journal.h"
#include "store/result_store.h"

namespace manysuns {

struct ArchiveOptions {
  std::string folder;
  /// Without it, no result is ever removed.
  std::optional<std::int64_t> most_result_bytes;
  std::int64_t most_flash_bytes = 1'000'000'000;
  Log log = [](const std::string&) {};
};

/// Tells one series of seq from any other.
struct FolderIdentity {
  std::string id;
  /// After older results were put back: the id that they had, and their last cell. Up to it, the series are the same.
  std::string earlier_id;
  std::int64_t earlier_last_seq = 0;
};

struct DiskUse {
  std::int64_t first_seq = 0;
  std::int64_t free_bytes = 0;
  std::int64_t result_bytes = 0;
  std::int64_t flash_bytes = 0;
  /// Until the results have taken all free space and that of the flashes, at the recent pace. Empty where they will
  /// not, or no pace is known.
  std::optional<double> days_left;
  /// The time that the pace was taken over.
  double pace_span_s = 0;
  /// Raw flashes are making way for results.
  bool short_of_room = false;
};

/// A data folder that a station writes to. Every call may wait for the disk.
///
/// Opening it takes the lock, upgrades older formats, moves what a kill left in the journal into the database, and
/// notices where older results were put back. One thread may then use the journal and `with_room`, and one all else.
class Archive {
 public:
  explicit Archive(ArchiveOptions options);

  [[nodiscard]] const std::string& folder() const { return options_.folder; }
  [[nodiscard]] const FolderIdentity& identity() const { return identity_; }
  [[nodiscard]] const Log& log() const { return options_.log; }
  ResultStore& results() { return *results_; }
  Journal& journal() { return *journal_; }
  /// Any thread may use it.
  ChartStore& charts() { return *charts_; }

  /// Waits until they are on the disk. Throws where they cannot be stored.
  void keep(std::span<const StoredCell> cells, std::span<const Note> notes, std::span<const Event> events = {});
  /// Their results must have been kept. A failure is only logged, since no result needs them.
  void keep_flashes(std::span<const RawFlash> flashes);
  /// One small step towards the caps: it removes the oldest, or hands free space back. Returns whether more is to do.
  bool tidy();
  DiskUse disk_use();

  /// Where `write` finds the disk full, gives up the raw flashes and calls it once more.
  template <class Write>
  void with_room(const Write& write) {
    try {
      write();
    } catch (const DiskFull&) {
      give_up_flashes();
      write();
    }
  }

 private:
  void recover();
  /// Throws where a file that holds verdicts is no longer the one that was opened.
  void check_files();
  void open_flashes();
  void set_flashes_aside();
  bool tidy_results();
  bool tidy_flashes(FlashStore& flashes);
  /// The cap, or less where the disk is filling up.
  std::int64_t flash_allowance(FlashStore& flashes);
  void with_flashes(const std::function<void(FlashStore&)>& action);
  void give_up_flashes();
  void pause_flashes(const std::string& why);

  ArchiveOptions options_;
  FolderLock lock_;
  std::optional<ResultStore> results_;
  std::optional<ChartStore> charts_;
  std::optional<Journal> journal_;
  FolderIdentity identity_;
  /// By path.
  std::map<std::string, std::uint64_t> inodes_;
  /// The size of results.sqlite after the last write. Zero during one.
  std::uintmax_t least_results_bytes_ = 0;
  /// Since the last step. A step must remove more than that, or a fast line would outrun it.
  std::int64_t cells_added_ = 0;

  std::recursive_mutex flash_mutex_;
  std::optional<FlashStore> flashes_;
  std::int64_t flashes_resume_ns_ = 0;
};

}  // namespace manysuns
