#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <string>
#include <thread>

#include "line/doorbell.h"
#include "store/result_store.h"

namespace manysuns {

/// Hands each stored cell to a visitor on a thread of its own. It reads from the store, so a slow visitor can
/// neither hold the line back nor miss a cell.
class Follower {
 public:
  Follower(const std::string& folder, std::int64_t first_seq, std::function<void(const StoredCell&)> visit);
  ~Follower();
  Follower(const Follower&) = delete;
  Follower& operator=(const Follower&) = delete;

  /// Says that there are new cells. It never blocks.
  void wake() const { bell_.ring(); }

  /// Visits what is left, and throws what the thread met.
  void finish();

 private:
  void follow();
  void stop_thread();

  ResultStore store_;
  std::int64_t next_seq_;
  std::function<void(const StoredCell&)> visit_;
  Doorbell bell_;
  std::atomic<bool> finishing_ = false;
  std::exception_ptr error_;
  std::thread thread_;
};

}  // namespace manysuns
