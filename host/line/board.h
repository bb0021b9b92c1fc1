#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "line/doorbell.h"
#include "spc/monitor.h"

namespace manysuns {

/// The latest value of something, for any thread. The lock is held only to copy a pointer.
template <class T>
class Latest {
 public:
  void set(T value) {
    auto next = std::make_shared<const T>(std::move(value));
    const std::scoped_lock lock(mutex_);
    value_.swap(next);
  }
  /// For the line's thread, which waits for no one. It will have a newer value soon.
  void set_unless_busy(T value) {
    auto next = std::make_shared<const T>(std::move(value));
    if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) value_.swap(next);
  }
  [[nodiscard]] std::shared_ptr<const T> get() const {
    const std::scoped_lock lock(mutex_);
    return value_;
  }

 private:
  mutable std::mutex mutex_;
  std::shared_ptr<const T> value_ = std::make_shared<const T>();
};

struct Heartbeat {
  std::string status;
  std::int64_t monotonic_ns = 0;
};

struct ProcessView {
  spc::MonitorState charts;
  /// Oldest first.
  std::vector<std::string> signals;
  std::int64_t signal_count = 0;
};

/// Signals on their way to the line's thread, which alone may use the publish socket.
class Outbox {
 public:
  void post(std::string message) {
    {
      const std::scoped_lock lock(mutex_);
      messages_.push_back(std::move(message));
    }
    bell_.ring();
  }
  /// Never waits. If the poster holds the lock, its ring is still to come.
  std::vector<std::string> take() {
    bell_.answer();
    const std::unique_lock lock(mutex_, std::try_to_lock);
    return lock ? std::exchange(messages_, {}) : std::vector<std::string>();
  }
  [[nodiscard]] int descriptor() const { return bell_.descriptor(); }

 private:
  std::mutex mutex_;
  std::vector<std::string> messages_;
  Doorbell bell_;
};

/// Where a line and its followers leave news for each other.
struct Board {
  Latest<Heartbeat> heartbeat;
  Latest<ProcessView> process;
  Outbox signals;
};

}  // namespace manysuns
