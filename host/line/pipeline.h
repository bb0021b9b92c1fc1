#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "device/record.h"
#include "line/scheduling.h"
#include "line/setup.h"
#include "sorting/judge.h"

namespace manysuns {

/// All that belongs to one cell on its way. The thread that took it from a queue owns it.
struct Slot {
  // Set by the caller.
  std::shared_ptr<const Recipe> recipe;
  // Set by the device thread.
  Capture capture;
  std::optional<NotMeasured> record_fault;
  /// Why the station cannot go on. Empty while it can.
  std::string halt;
  std::int64_t flash_ns = 0;
  // Set by a worker, which then hands the slot on for the verdict.
  bool measured = false;
  Judgement judgement;
  std::string early_details;
  std::int64_t judged_ns = 0;
  // Set by the worker after that, while the caller reads the above. It then hands the slot on a second time.
  std::string details;
  std::int64_t rest_ns = 0;
};

/// Each cell comes out twice: with its verdict, and then with all its details.
struct Progress {
  Slot* slot = nullptr;
  bool complete = false;
};

/// The threads between a trigger and a verdict:
///
///     caller ─► device thread ─► worker 1..n ─► caller
///
/// Each arrow is a lock-free queue with one producer and one consumer. Workers take cells in turn and are read in
/// the same turn, so cells come out in the order in which they went in. All calls come from one thread.
class Pipeline {
 public:
  /// Loads the program into the device. Both must outlive this.
  Pipeline(Device& device, const Setup& setup, std::size_t workers, const Scheduling& scheduling = {});
  /// Finishes the cells that were started.
  ~Pipeline();
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  /// Flashes one more cell. Returns false, and does nothing, while all slots are in use.
  [[nodiscard]] bool start(std::shared_ptr<const Recipe> recipe);

  /// News of the oldest cell, or a null slot. A complete slot stays the caller's until `release`.
  Progress finished();
  void release(Slot* slot);

  /// Can be read once `finished` may have something new.
  [[nodiscard]] int descriptor() const;

 private:
  class Threads;
  std::unique_ptr<Threads> threads_;
};

}  // namespace manysuns
