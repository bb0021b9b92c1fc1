#pragma once

#include <deque>
#include <functional>
#include <list>
#include <unordered_map>

#include "line/ledger.h"
#include "line/scheduling.h"
#include "station/database_writer.h"
#include "station/request_filter.h"
#include "station/task_thread.h"

namespace manysuns {

struct LedgerOptions {
  /// Sync to the disk before a verdict goes out, and not just after.
  bool sync_first = false;
  /// Gives the recipe at each reload, while no product is in force.
  std::function<SettingsText()> recipe_source;
  /// Called on the database writer's thread with the last seq that is stored whole. It must not wait.
  std::function<void(std::int64_t)> on_stored = [](std::int64_t) {};
  std::string products_folder;
  std::string product;
  /// For the two threads that are on a verdict's path, which count from `first_thread`.
  Scheduling scheduling;
  std::size_t first_thread = 0;
};

/// A line's ledger in a data folder. Each kind of waiting has a thread, so that none waits behind another:
///
///     line ─► journal writer ─► database writer
///          ─► request reader: is this request a repeat?
///          ─► query reader:   pages of replay, the counts of a lot, the files of recipes and products
class DiskLedger : public Ledger {
 public:
  /// `bell` rings when there is something to deliver. Both references must outlive this.
  DiskLedger(Archive& archive, const Doorbell& bell, LedgerOptions options);

  void deliver() override;
  [[nodiscard]] std::int64_t synced_seq() const override { return database_writer_.synced_seq(); }
  void commit(const Verdict& verdict, std::shared_ptr<const Finding> finding, Done done) override;
  void file(const Verdict& verdict, std::shared_ptr<const Finding> finding, Then<std::string_view> then) override;
  void find_request(const std::string& request_id, Then<std::optional<StoredVerdict>> then) override;
  void replay(std::int64_t from_seq, std::int64_t last_seq, Then<ReplayPage> then) override;
  void count_lot(const std::string& lot, std::int64_t last_seq, Then<Tally> then) override;
  void record(const Event& event, Done done) override { write_in_turn({.event = event}, std::move(done)); }
  void load_recipe(Then<std::variant<std::shared_ptr<const Recipe>, std::string>> then) override;
  void use_product(const Product& product) override;
  void load_product(const std::string& name, Then<std::variant<Product, std::string>> then) override;

  /// Done once it is on the disk.
  void write_note(Note note, Done done = [] {}) { write_in_turn({.note = std::move(note)}, std::move(done)); }
  /// Notes and events that are not on the disk yet.
  [[nodiscard]] std::int64_t unsynced_entries() const { return entries_ - database_writer_.synced_entries(); }

  /// It never waits, and so may be a moment old.
  const DatabaseWriter::Progress& progress();
  /// Waits until all is on the disk. Throws where that fails.
  void close();

 private:
  struct Waiter {
    std::int64_t seq = 0;
    std::int64_t entries = 0;
    Done done;
  };

  void write_in_turn(WriteJob job, Done done);
  void write_journal(const StoredCell& cell);
  /// Has the query thread read something, once the database has this cell.
  void read_after(std::int64_t seq, TaskThread::Task task);

  Archive& archive_;
  const Doorbell& bell_;
  LedgerOptions options_;

  // For the line's thread.
  std::string product_ = options_.product;
  std::list<Waiter> waiters_;
  std::int64_t entries_ = 0;
  std::int64_t highest_seq_ = 0;
  /// All that the database may lack, and the latest, so that a retry need not wait for the disk.
  std::unordered_map<std::string, Verdict> recent_;
  std::deque<std::string> recent_order_;
  std::shared_ptr<const DatabaseWriter::Progress> progress_;

  bool knows_all_requests_ = false;
  RequestFilter requests_;

  // Each for one of the threads below.
  bool sync_due_ = false;
  ResultStore request_store_;
  ResultStore query_store_;

  DatabaseWriter database_writer_;
  TaskThread journal_writer_;
  TaskThread request_reader_;
  TaskThread query_reader_;
};

}  // namespace manysuns
