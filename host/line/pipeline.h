#pragma once

#include <memory>

#include "line/doorbell.h"
#include "line/scheduling.h"
#include "line/tester.h"
#include "sources/source.h"

namespace manysuns {

/// The threads between a trigger and a judgement, for any source:
///
///     line ─► source's thread ─► worker 1..n ─► line
///
/// Each arrow is a lock-free queue with one producer and one consumer. Cells travel in a small pool of slots, and
/// workers take them in turn.
class Pipeline : public Tester {
 public:
  /// `source` goes by `setup` already. `bell` rings when there is news. Both references must outlive this.
  Pipeline(Source& source, std::shared_ptr<const SourceSetup> setup, const Doorbell& bell, std::size_t workers,
           const Scheduling& scheduling = {});
  /// Finishes the cells that were started.
  ~Pipeline() override;
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  [[nodiscard]] std::size_t nests() const override { return source_.nests(); }
  [[nodiscard]] bool ready() const override;
  void start(Order order) override;
  [[nodiscard]] bool flashing() const override;
  std::shared_ptr<const Finding> next_finding() override;
  [[nodiscard]] std::int64_t flash_duration_ns() const override { return setup_->duration_ns; }
  [[nodiscard]] CellResult unmeasured(NotMeasured why) const override { return setup_->unmeasured(std::move(why)); }
  void change_setup(const std::shared_ptr<const SourceSetup>& setup,
                    const std::function<void(const std::string&)>& then) override;
  std::optional<MeasureRequest> offer() override;
  std::vector<Alarm> alarms() override { return source_.alarms(); }

 private:
  struct Threads;
  Source& source_;
  std::shared_ptr<const SourceSetup> setup_;
  /// While the source's thread is loading another setup.
  std::function<void(const std::string&)> after_loading_;
  std::unique_ptr<Threads> threads_;
};

}  // namespace manysuns
