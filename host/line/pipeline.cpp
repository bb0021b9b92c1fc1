#include "line/pipeline.h"

#include <algorithm>
#include <atomic>
#include <deque>
#include <thread>
#include <utility>

#include "line/cell_analyzer.h"
#include "line/handover.h"
#include "quality/recipes/judge.h"
#include "support/clock.h"

namespace manysuns {

/// All that belongs to one cell on its way. The thread that took it from a queue owns it.
struct Slot {
  OrderedCell order;
  std::shared_ptr<const SourceSetup> setup;
  // Set by the source's thread.
  CellMeasurement cell;
  std::int64_t flash_ns = 0;
};

/// For the source's thread: cells to measure, or else a setup to load.
struct SourceTask {
  std::vector<Slot*> slots;
  std::int64_t latest_start_ns = 0;
  bool standard_cell = false;
  std::shared_ptr<const SourceSetup> setup;
};

/// One worker's way in and out.
struct Lane {
  Lane(std::size_t slots, const Doorbell& bell) : in(slots), out(2 * slots, bell) {}

  Handover<Slot*> in;
  Handover<std::shared_ptr<const Finding>> out;
};

namespace {

Finding first_finding(CellAnalyzer& analyzer, Slot& slot) {
  CellMeasurement& cell = slot.cell;
  const Recipe& recipe = *slot.order.recipe;
  CellResult result = analyzer.begin(cell);
  if (auto curve = analyzer.salvage(cell, result); curve && is_surely_too_weak(recipe, *curve))
    result = std::move(*curve);
  result.inputs = slot.order.inputs;
  Judgement judgement = judge(recipe, result);
  // The rest of the analysis may have a value that was missing, and a reject's cause may need its losses.
  if (!judgement.pass) {
    analyzer.complete(cell, result);
    judgement = judge(recipe, result);
  }
  return {.cell = slot.order.key,
          .judgement = std::move(judgement),
          .result = std::move(result),
          .halt = cell.halt,
          .captured_ns = cell.captured_ns,
          .flash_ns = slot.flash_ns,
          .found_ns = monotonic_ns()};
}

void analyse_all(Lane& lane, std::shared_ptr<const SourceSetup> setup) {
  auto analyzer = std::make_unique<CellAnalyzer>(*setup);
  // NOLINTNEXTLINE(misc-const-correctness): the first step decodes into the slot.
  while (Slot* slot = lane.in.pop()) {
    if (slot->setup != setup) {
      analyzer = std::make_unique<CellAnalyzer>(*slot->setup);
      setup = slot->setup;
    }
    const auto first = std::make_shared<const Finding>(first_finding(*analyzer, *slot));
    lane.out.push(first);
    // The line's thread may have been woken onto this very core.
    std::this_thread::yield();

    const auto whole = std::make_shared<Finding>(*first);
    analyzer->complete(slot->cell, whole->result);
    whole->whole = true;
    whole->record = slot->cell.record;
    whole->found_ns = monotonic_ns();
    lane.out.push(whole);
  }
}

}  // namespace

struct Pipeline::Threads {
  // One slot for each nest, one for each worker, and one that waits for a worker.
  Threads(Source& own_source, const Doorbell& own_bell, std::size_t workers)
      : source(own_source), bell(own_bell), slots(source.nests() + workers + 1), found(1, bell) {}
  ~Threads() { tasks.close(); }
  Threads(const Threads&) = delete;
  Threads& operator=(const Threads&) = delete;

  void run_source(const std::stop_token& stop) {
    std::size_t turn = 0;
    while (const auto task = next_task(stop)) {
      task->setup ? load(task->setup) : measure(*task);
      busy.store(false, std::memory_order_release);
      // NOLINTNEXTLINE(misc-const-correctness): the workers write to the slot.
      for (Slot* slot : task->slots) lanes[turn++ % lanes.size()].in.push(slot);
      bell.ring();
    }
    for (Lane& lane : lanes) lane.in.close();
  }

  std::shared_ptr<SourceTask> next_task(const std::stop_token& stop) {
    while (source.finds_its_cells() && !holds_found_cell && !stop.stop_requested()) {
      if (auto task = tasks.try_pop()) return task;
      const auto cell = source.find(stop);
      holds_found_cell = cell.has_value();
      if (cell) found.push(std::make_shared<FoundCell>(*cell));
    }
    return tasks.pop();
  }

  void load(const std::shared_ptr<const SourceSetup>& setup) {
    try {
      load_failure = halt;
      if (halt.empty()) source.load(setup);
    } catch (const std::exception& error) {
      load_failure = error.what();
    }
  }

  void measure(const SourceTask& task) {
    const std::int64_t start_ns = monotonic_ns();
    holds_found_cell = false;
    std::vector<CellMeasurement*> cells(task.slots.size());
    std::ranges::transform(task.slots, cells.begin(), [](Slot* slot) { return &slot->cell; });
    std::ranges::for_each(cells, &CellMeasurement::clear);
    const auto fault = fault_in_measuring(cells, task);
    for (Slot* slot : task.slots) {
      if (fault) slot->cell.fault = fault;
      if (halt.empty()) halt = slot->cell.halt;
      slot->cell.halt = halt;
      slot->flash_ns = monotonic_ns() - start_ns;
    }
  }

  /// One that all the cells share.
  std::optional<NotMeasured> fault_in_measuring(std::span<CellMeasurement* const> cells, const SourceTask& task) {
    // The line checked this too, but this thread may have been slow to wake.
    if (monotonic_ns() > task.latest_start_ns) return NotMeasured{Fault::kDeadline, "there was no time for a flash"};
    try {
      if (halt.empty()) source.measure(cells, task.standard_cell);
    } catch (const std::exception& error) {
      halt = error.what();
    }
    return halt.empty() ? std::nullopt : std::optional(NotMeasured{Fault::kStationFault, halt});
  }

  void hand_to_source(SourceTask task) {
    busy.store(true, std::memory_order_relaxed);
    tasks.push(std::make_shared<SourceTask>(std::move(task)));
  }

  Source& source;
  const Doorbell& bell;
  std::vector<Slot> slots;
  /// For the line's thread alone: the cell in each slot, or zero.
  std::vector<CellKey> occupants = std::vector<CellKey>(slots.size());
  // For the source's thread alone. The line may read the last while the source is not busy.
  bool holds_found_cell = false;
  std::string halt;
  std::string load_failure;

  Handover<std::shared_ptr<SourceTask>> tasks{1};
  Handover<std::shared_ptr<FoundCell>> found;
  std::atomic<bool> busy = false;
  std::deque<Lane> lanes;
  // Last, so that they are joined before anything that they use is destroyed. The source's goes first, since the
  // workers end only after it.
  std::vector<std::jthread> worker_threads;
  std::jthread source_thread;
};

Pipeline::Pipeline(Source& source, std::shared_ptr<const SourceSetup> setup, const Doorbell& bell, std::size_t workers,
                   const Scheduling& scheduling)
    : source_(source), setup_(std::move(setup)), threads_(std::make_unique<Threads>(source, bell, workers)) {
  Threads& all = *threads_;
  for (std::size_t i = 0; i < workers; ++i) all.lanes.emplace_back(all.slots.size(), bell);
  all.source_thread = std::jthread([&all](const std::stop_token& stop) { all.run_source(stop); });
  for (Lane& lane : all.lanes) all.worker_threads.emplace_back([&lane, first = setup_] { analyse_all(lane, first); });
  // A source that looks for its cells waits on no deadline, and may keep a core busy with a backlog.
  if (!source.finds_its_cells()) scheduling.apply(all.source_thread.native_handle(), 1);
  for (std::size_t i = 0; i < workers; ++i) scheduling.apply(all.worker_threads[i].native_handle(), 2 + i);
}

Pipeline::~Pipeline() = default;

bool Pipeline::flashing() const { return threads_->busy.load(std::memory_order_acquire); }

bool Pipeline::ready() const {
  return !flashing() && std::cmp_greater_equal(std::ranges::count(threads_->occupants, 0), nests());
}

void Pipeline::start(Order order) {
  SourceTask task{.latest_start_ns = order.latest_start_ns, .standard_cell = order.standard_cell};
  for (OrderedCell& cell : order.cells) {
    const auto free = std::ranges::find(threads_->occupants, 0);
    Slot& slot = threads_->slots.at(free - threads_->occupants.begin());
    *free = cell.key;
    slot.order = std::move(cell);
    slot.setup = setup_;
    task.slots.push_back(&slot);
  }
  threads_->hand_to_source(std::move(task));
}

void Pipeline::change_setup(const std::shared_ptr<const SourceSetup>& setup,
                            const std::function<void(const std::string&)>& then) {
  after_loading_ = [this, setup, then](const std::string& failure) {
    if (failure.empty()) setup_ = setup;
    then(failure);
  };
  threads_->hand_to_source({.setup = setup});
}

std::optional<MeasureRequest> Pipeline::offer() {
  const auto cell = threads_->found.try_pop();
  return cell ? std::optional(MeasureRequest{cell->cell_id, cell->request_id}) : std::nullopt;
}

std::shared_ptr<const Finding> Pipeline::next_finding() {
  if (after_loading_ && !flashing()) std::exchange(after_loading_, nullptr)(threads_->load_failure);
  for (Lane& lane : threads_->lanes) {
    auto finding = lane.out.try_pop();
    if (finding && finding->whole) std::ranges::replace(threads_->occupants, finding->cell, 0);
    if (finding) return finding;
  }
  return nullptr;
}

}  // namespace manysuns
