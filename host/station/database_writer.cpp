#include "station/database_writer.h"

#include <chrono>
#include <vector>

#include "support/clock.h"

namespace manysuns {
namespace {

/// Others use the disk too, so an idle station still looks at it.
constexpr int kIdleRoundMs = 1000;
/// A round costs as much as several cells, so a very fast line gets larger rounds and not more.
constexpr std::chrono::milliseconds kLeastRound{10};
/// At the end. What is then still above a cap goes at the next start.
constexpr std::int64_t kLastTidyingNs = 2'000'000'000;

}  // namespace

DatabaseWriter::DatabaseWriter(Archive& archive, std::size_t room, const Doorbell& bell,
                               std::function<void(std::int64_t)> on_stored)
    : archive_(archive),
      bell_(bell),
      on_stored_(std::move(on_stored)),
      jobs_(room),
      synced_seq_(archive.results().last_seq()),
      own_progress_{archive.disk_use()} {
  progress_.set(own_progress_);
  thread_ = std::thread([this] { run(); });
}

void DatabaseWriter::run() {
  try {
    for (bool last_round = false; !last_round;) {
      last_round = jobs_.closed();
      const auto start = std::chrono::steady_clock::now();
      const bool stored = store_jobs();
      const bool untidy = archive_.tidy();
      own_progress_.disk = archive_.disk_use();
      progress_.set(own_progress_);
      if (untidy || last_round) continue;
      stored ? std::this_thread::sleep_until(start + kLeastRound) : jobs_.bell().wait(kIdleRoundMs);
    }
    for (const std::int64_t end_ns = monotonic_ns() + kLastTidyingNs; monotonic_ns() < end_ns && archive_.tidy();) {
    }
  } catch (const std::exception& error) {
    failure_ = error.what();
    failed_.store(true, std::memory_order_release);
    bell_.ring();
  }
}

bool DatabaseWriter::store_jobs() {
  std::vector<std::shared_ptr<WriteJob>> jobs;
  std::vector<StoredCell> cells;
  std::vector<RawFlash> flashes;
  std::vector<Note> notes;
  std::vector<Event> events;
  while (auto job = jobs_.try_pop()) {
    if (job->note) notes.push_back(std::move(*job->note));
    if (job->event) events.push_back(std::move(*job->event));
    if (job->cell && !job->finding->record.empty()) flashes.push_back({job->cell->seq, job->finding->record});
    if (job->cell) cells.push_back(std::move(*job->cell));
    jobs.push_back(std::move(job));
  }
  if (jobs.empty()) return false;
  const std::int64_t start_ns = monotonic_ns();
  archive_.keep(cells, notes, events);
  if (!cells.empty()) synced_seq_.store(cells.back().seq, std::memory_order_release);
  synced_entries_.fetch_add(std::ssize(notes) + std::ssize(events), std::memory_order_release);
  bell_.ring();
  archive_.keep_flashes(flashes);
  own_progress_.last_round_ns = monotonic_ns() - start_ns;
  own_progress_.all_rounds_ns += own_progress_.last_round_ns;
  on_stored_(synced_seq());
  return true;
}

void DatabaseWriter::check() const {
  if (failed_.load(std::memory_order_acquire)) throw Error(failure_);
}

void DatabaseWriter::finish() {
  jobs_.close();
  if (thread_.joinable()) thread_.join();
}

}  // namespace manysuns
