#include "line/pipeline.h"

#include <algorithm>
#include <atomic>
#include <deque>
#include <thread>

#include "line/evaluator.h"
#include "line/handover.h"
#include "quality/recipes/judge.h"
#include "support/clock.h"

namespace manysuns {

/// All that belongs to one cell on its way. The thread that took it from a queue owns it.
struct Slot {
  Order order;
  std::shared_ptr<const Setup> setup;
  // Set by the device thread.
  Capture capture;
  std::optional<NotMeasured> record_fault;
  std::string halt;
  std::int64_t flash_ns = 0;
};

/// One worker's way in and out.
struct Lane {
  Lane(std::size_t slots, const Doorbell& bell) : in(slots), out(2 * slots, bell) {}

  Handover<Slot*> in;
  Handover<std::shared_ptr<const Finding>> out;
};

namespace {

/// One bad record may be a glitch. This many in a row mean a broken card, and more flashes would only waste cells.
constexpr int kMostBadRecordsInARow = 3;

/// The body of the device thread.
class Flasher {
 public:
  /// The device must have been loaded with `setup`.
  Flasher(Device& device, std::shared_ptr<const Setup> setup)
      : device_(device), setup_(std::move(setup)), checker_(setup_->program) {}

  /// Returns why the device keeps the old one, or nothing.
  std::string load(const std::shared_ptr<const Setup>& setup) {
    if (!halt_.empty()) return halt_;
    std::string why_not = try_to_load(*setup);
    if (why_not.empty()) {
      checker_ = RecordChecker(setup->program);
      setup_ = setup;
    } else {
      halt_ = try_to_load(*setup_);
    }
    return why_not;
  }

  void flash(Slot& slot) {
    slot.capture.word_count = 0;
    slot.capture.captured_ns = 0;
    slot.capture.truth.reset();
    slot.capture.replayed_seq.reset();
    // The line checked this too, but this thread may have been slow to wake.
    if (monotonic_ns() > slot.order.latest_start_ns) {
      slot.record_fault = NotMeasured{Fault::kDeadline, "there was no time for a flash"};
      return;
    }
    try {
      if (halt_.empty()) return flash_and_check(slot);
    } catch (const std::exception& error) {
      halt_ = error.what();
    }
    slot.record_fault = NotMeasured{Fault::kStationFault, halt_};
    slot.halt = halt_;
  }

 private:
  std::string try_to_load(const Setup& setup) {
    try {
      device_.load(make_launch(setup.program, setup.station));
      return {};
    } catch (const std::exception& error) {
      return error.what();
    }
  }

  void flash_and_check(Slot& slot) {
    const std::int64_t start_ns = monotonic_ns();
    slot.order.standard_cell ? device_.flash_standard_cell(slot.capture) : device_.flash(slot.capture);
    slot.flash_ns = monotonic_ns() - start_ns;
    slot.record_fault = checker_.check(slot.capture);
    if (slot.record_fault) {
      if (++bad_in_a_row_ == kMostBadRecordsInARow) {
        halt_ =
            fmt::format("{} records in a row were bad, the last because {}", bad_in_a_row_, slot.record_fault->detail);
      }
    } else {
      bad_in_a_row_ = 0;
      const std::uint32_t serial = Record(slot.capture.words).header().serial;
      if (serial != setup_->station.calibrated_serial) {
        fail("{} holds no calibration for front end {}. Run `manysuns calibrate`, and pass its file with --station",
             setup_->station_text.name, serial);
      }
    }
    slot.halt = halt_;
  }

  Device& device_;
  std::shared_ptr<const Setup> setup_;
  RecordChecker checker_;
  int bad_in_a_row_ = 0;
  std::string halt_;
};

void evaluate_all(Lane& lane, std::shared_ptr<const Setup> setup) {
  auto evaluator = std::make_unique<Evaluator>(*setup);
  while (const Slot* slot = lane.in.pop()) {
    if (slot->setup != setup) {
      evaluator = std::make_unique<Evaluator>(*slot->setup);
      setup = slot->setup;
    }
    const Capture& capture = slot->capture;
    const Recipe& recipe = *slot->order.recipe;
    const auto first = std::make_shared<Finding>(Finding{.cell = slot->order.cell,
                                                         .result = evaluator->begin(capture, slot->record_fault),
                                                         .halt = slot->halt,
                                                         .captured_ns = capture.captured_ns,
                                                         .flash_ns = slot->flash_ns});
    if (auto curve = evaluator->salvage(capture, first->result); curve && is_surely_too_weak(recipe, *curve))
      first->result = std::move(*curve);
    first->result.inputs = slot->order.inputs;
    if (!has_all_values(recipe, first->result)) evaluator->complete(first->result);
    first->judgement = judge(recipe, first->result);
    if (first->judgement.cause) {
      evaluator->complete(first->result);
      first->judgement = judge(recipe, first->result);
    }
    first->found_ns = monotonic_ns();
    lane.out.push(first);
    // The line's thread may have been woken onto this very core.
    std::this_thread::yield();

    const auto whole = std::make_shared<Finding>(*first);
    evaluator->complete(whole->result);
    whole->whole = true;
    whole->record.assign(capture.words.data(), capture.words.data() + capture.word_count);
    whole->found_ns = monotonic_ns();
    lane.out.push(whole);
  }
}

}  // namespace

struct Pipeline::Threads {
  // One slot for the flash, one for each worker, and one that waits for a worker.
  explicit Threads(std::size_t workers) : slots(workers + 2) {}
  ~Threads() { to_flash.close(); }
  Threads(const Threads&) = delete;
  Threads& operator=(const Threads&) = delete;

  void flash_all(Device& device, const std::shared_ptr<const Setup>& setup, const Doorbell& bell) {
    Flasher flasher(device, setup);
    std::size_t turn = 0;
    while (Slot* slot = to_flash.pop()) {
      if (slot == &loading) {
        loading.halt = flasher.load(loading.setup);
      } else {
        flasher.flash(*slot);
      }
      flashing.store(false, std::memory_order_release);
      if (slot != &loading) lanes[turn++ % lanes.size()].in.push(slot);
      bell.ring();
    }
    for (Lane& lane : lanes) lane.in.close();
  }

  void hand_to_device(Slot& slot) {
    flashing.store(true, std::memory_order_relaxed);
    to_flash.push(&slot);
  }

  std::vector<Slot> slots;
  /// Brings the device another setup, and no cell.
  Slot loading;
  /// For the line's thread alone: the cell in each slot, or zero.
  std::vector<CellKey> occupants = std::vector<CellKey>(slots.size());
  Handover<Slot*> to_flash{1};
  std::atomic<bool> flashing = false;
  std::deque<Lane> lanes;
  // Last, so that they are joined before anything that they use is destroyed. The device's is the last of them.
  std::vector<std::jthread> threads;
};

Pipeline::Pipeline(Device& device, const Setup& setup, const Doorbell& bell, std::size_t workers,
                   const Scheduling& scheduling)
    : setup_(std::shared_ptr<void>(), &setup), threads_(std::make_unique<Threads>(workers)) {
  device.load(make_launch(setup.program, setup.station));
  Threads& all = *threads_;
  for (std::size_t i = 0; i < workers; ++i) all.lanes.emplace_back(all.slots.size(), bell);
  for (Lane& lane : all.lanes) all.threads.emplace_back([&lane, first = setup_] { evaluate_all(lane, first); });
  all.threads.emplace_back([&all, &device, first = setup_, &bell] { all.flash_all(device, first, bell); });
  scheduling.apply(all.threads.back().native_handle(), 1);
  for (std::size_t i = 0; i < workers; ++i) scheduling.apply(all.threads[i].native_handle(), 2 + i);
}

Pipeline::~Pipeline() = default;

bool Pipeline::flashing() const { return threads_->flashing.load(std::memory_order_acquire); }

bool Pipeline::ready() const { return !flashing() && std::ranges::count(threads_->occupants, 0) > 0; }

void Pipeline::start(Order order) {
  const auto free = std::ranges::find(threads_->occupants, 0);
  Slot& slot = threads_->slots.at(free - threads_->occupants.begin());
  *free = order.cell;
  slot.order = std::move(order);
  slot.setup = setup_;
  threads_->hand_to_device(slot);
}

void Pipeline::change_setup(const std::shared_ptr<const Setup>& setup,
                            const std::function<void(const std::string&)>& then) {
  // Its first cell would stop the line.
  const auto serial = setup->station.calibrated_serial;
  if (!serial || serial != setup_->station.calibrated_serial.value_or(*serial))
    return then(setup->station_text.name + " holds no calibration for this front end. Run `manysuns calibrate`");
  after_loading_ = then;
  threads_->loading.setup = setup;
  threads_->hand_to_device(threads_->loading);
}

std::shared_ptr<const Finding> Pipeline::next_finding() {
  if (after_loading_ && !flashing()) {
    const Slot& loaded = threads_->loading;
    if (loaded.halt.empty()) setup_ = loaded.setup;
    std::exchange(after_loading_, nullptr)(loaded.halt);
  }
  for (Lane& lane : threads_->lanes) {
    auto finding = lane.out.try_pop();
    if (finding && finding->whole) std::ranges::replace(threads_->occupants, finding->cell, 0);
    if (finding) return finding;
  }
  return nullptr;
}

std::int64_t Pipeline::flash_duration_ns() const {
  return std::int64_t{setup_->program.longest_samples()} * 1'000'000'000 / fabric::kSamplesPerSecond;
}

CellResult Pipeline::unmeasured(NotMeasured why) const { return unmeasured_result(*setup_, std::move(why)); }

}  // namespace manysuns
