#pragma once

#include <boost/lockfree/spsc_queue.hpp>

#include <atomic>
#include <stdexcept>

#include "line/doorbell.h"

namespace manysuns {

/// Hands slots from one thread to one other. It has room for every slot of the pool, so it is never full: the line
/// is held back by running out of slots, before a flash and not after it.
template <class Slot>
class SlotQueue {
 public:
  explicit SlotQueue(std::size_t pool_size) : queue_(pool_size) {}

  void push(Slot* slot) {
    if (!queue_.push(slot)) throw std::logic_error("a queue holds more slots than there are");
    bell_.ring();
  }

  /// Null where the queue is empty.
  Slot* try_pop() {
    Slot* slot = nullptr;
    queue_.pop(slot);
    return slot;
  }

  /// Sleeps until there is a slot. Null once the queue is closed and empty.
  Slot* pop() {
    while (true) {
      // Read before the queue, and with acquire, so that all pushes before the close are seen.
      const bool closed = closed_.load(std::memory_order_acquire);
      if (Slot* slot = try_pop(); slot != nullptr || closed) return slot;
      bell_.wait();
    }
  }

  /// For the producer, after its last push.
  void close() {
    closed_.store(true, std::memory_order_release);
    bell_.ring();
  }

  /// For a consumer that waits on other things too.
  [[nodiscard]] const Doorbell& bell() const { return bell_; }

 private:
  boost::lockfree::spsc_queue<Slot*> queue_;
  std::atomic<bool> closed_ = false;
  Doorbell bell_;
};

}  // namespace manysuns
