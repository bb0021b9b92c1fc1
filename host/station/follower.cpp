#include "station/follower.h"

#include "line/scheduling.h"

namespace manysuns {

Follower::Follower(const std::string& folder, std::int64_t first_seq, std::function<void(const StoredCell&)> visit,
                   Log log, std::function<void()> after_batch)
    : store_(folder, Access::kRead, log),
      next_seq_(first_seq),
      visit_(std::move(visit)),
      log_(std::move(log)),
      after_batch_(std::move(after_batch)),
      thread_([this] { follow(); }) {}

void Follower::wake(std::int64_t seq) {
  ready_seq_.store(seq, std::memory_order_release);
  bell_.ring();
}

void Follower::follow() {
  yield_to_the_line();
  std::int64_t failed_seq = 0;
  for (bool last_round = false; !last_round;) {
    bell_.wait();
    last_round = finishing_.load(std::memory_order_acquire);
    try {
      store_.for_each(
          {.from_seq = next_seq_, .to_seq = ready_seq_.load(std::memory_order_acquire), .with_checks = true},
          [&](const StoredCell& cell) {
            visit_(cell);
            next_seq_ = cell.seq + 1;
          });
    } catch (const std::exception& error) {
      if (std::exchange(failed_seq, next_seq_) != next_seq_)
        log_(fmt::format("A follower of the line waits at cell {}: {}", next_seq_, error.what()));
    }
    after_batch_();
  }
}

void Follower::finish() {
  finishing_.store(true, std::memory_order_release);
  bell_.ring();
  if (thread_.joinable()) thread_.join();
}

}  // namespace manysuns
