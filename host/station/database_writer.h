#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <thread>

#include "line/handover.h"
#include "line/tester.h"
#include "store/archive.h"
#include "support/latest.h"

namespace manysuns {

/// A cell with its raw flash, a note or an event.
struct WriteJob {
  std::optional<StoredCell> cell;
  std::shared_ptr<const Finding> finding;
  std::optional<Note> note;
  std::optional<Event> event;
};

/// The one writer of the results and the raw flashes. On its thread they are stored, synced, checkpointed and pruned.
/// It takes all that has come since its last round at once, so a slow disk makes the rounds larger and not more.
class DatabaseWriter {
 public:
  struct Progress {
    DiskUse disk;
    std::int64_t last_round_ns = 0;
    std::int64_t all_rounds_ns = 0;
  };

  /// `bell` rings whenever more is on the disk, or the disk has failed. `on_stored` is then called with the last seq,
  /// on this writer's thread. Both references must outlive this.
  DatabaseWriter(Archive& archive, std::size_t room, const Doorbell& bell, std::function<void(std::int64_t)> on_stored);
  ~DatabaseWriter() { finish(); }
  DatabaseWriter(const DatabaseWriter&) = delete;
  DatabaseWriter& operator=(const DatabaseWriter&) = delete;

  /// From one thread, and cells in order of seq.
  void post(WriteJob job) { jobs_.push(std::make_shared<WriteJob>(std::move(job))); }
  /// Stores what is left.
  void finish();

  [[nodiscard]] std::int64_t synced_seq() const { return synced_seq_.load(std::memory_order_acquire); }
  /// Notes and events.
  [[nodiscard]] std::int64_t synced_entries() const { return synced_entries_.load(std::memory_order_acquire); }
  [[nodiscard]] const Latest<Progress>& progress() const { return progress_; }
  /// Throws once the disk has failed. Nothing more is stored then.
  void check() const;

 private:
  void run();
  /// Returns whether there was anything.
  bool store_jobs();

  Archive& archive_;
  const Doorbell& bell_;
  std::function<void(std::int64_t)> on_stored_;
  Handover<std::shared_ptr<WriteJob>> jobs_;
  std::atomic<std::int64_t> synced_seq_;
  std::atomic<std::int64_t> synced_entries_ = 0;
  Progress own_progress_;
  Latest<Progress> progress_;
  std::string failure_;
  std::atomic<bool> failed_ = false;
  std::thread thread_;
};

}  // namespace manysuns
