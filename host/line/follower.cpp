#include "line/follower.h"

namespace manysuns {

Follower::Follower(const std::string& folder, std::int64_t first_seq, std::function<void(const StoredCell&)> visit)
    : store_(folder, Access::kRead), next_seq_(first_seq), visit_(std::move(visit)), thread_([this] { follow(); }) {}

Follower::~Follower() { stop_thread(); }

void Follower::follow() {
  try {
    for (bool last_round = false; !last_round;) {
      bell_.wait();
      last_round = finishing_.load(std::memory_order_acquire);
      store_.for_each({.from_seq = next_seq_}, [&](const StoredCell& cell) {
        visit_(cell);
        next_seq_ = cell.seq + 1;
      });
    }
  } catch (...) {
    error_ = std::current_exception();
  }
}

void Follower::stop_thread() {
  finishing_.store(true, std::memory_order_release);
  wake();
  if (thread_.joinable()) thread_.join();
}

void Follower::finish() {
  stop_thread();
  if (error_) std::rethrow_exception(error_);
}

}  // namespace manysuns
