#pragma once

#include <memory>

#include "line/doorbell.h"
#include "line/scheduling.h"
#include "line/setup.h"
#include "line/source.h"
#include "sources/flash/device.h"

namespace manysuns {

/// The threads between a trigger and a judgement:
///
///     line ─► device thread ─► worker 1..n ─► line
///
/// Each arrow is a lock-free queue with one producer and one consumer. Cells travel in a small pool of slots, and
/// workers take them in turn.
class Pipeline : public Source {
 public:
  /// Loads the program into the device. `bell` rings when there is news. All three must outlive this.
  Pipeline(Device& device, const Setup& setup, const Doorbell& bell, std::size_t workers,
           const Scheduling& scheduling = {});
  /// Finishes the cells that were started.
  ~Pipeline() override;
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  [[nodiscard]] bool ready() const override;
  void start(Order order) override;
  [[nodiscard]] bool flashing() const override;
  std::shared_ptr<const Finding> next_finding() override;
  [[nodiscard]] std::int64_t flash_duration_ns() const override;
  [[nodiscard]] CellResult unmeasured(NotMeasured why) const override;
  void change_setup(const std::shared_ptr<const Setup>& setup,
                    const std::function<void(const std::string&)>& then) override;

 private:
  struct Threads;
  std::shared_ptr<const Setup> setup_;
  /// While the device's thread is loading another setup.
  std::function<void(const std::string&)> after_loading_;
  std::unique_ptr<Threads> threads_;
};

}  // namespace manysuns
