#include "sources/folder/folder_source.h"

#include <algorithm>
#include <atomic>
#include <deque>
#include <thread>

#include "line/handover.h"
#include "quality/recipes/judge.h"
#include "sources/folder/inbox.h"
#include "store/cell_index.h"
#include "store/result_store.h"
#include "support/clock.h"
#include "support/latest.h"

namespace manysuns {
namespace {

constexpr std::size_t kMostCellsRead = 16;
/// A step takes milliseconds, or seconds for the first look at a large share.
constexpr std::int64_t kHungNs = 60'000'000'000;

class FolderSource : public Source {
 public:
  FolderSource(FolderOptions options, const std::string& data_folder, const Doorbell& bell, Log log)
      : options_(std::move(options)),
        bell_(bell),
        log_(std::move(log)),
        store_(data_folder, Access::kRead),
        inbox_(
            options_, [this](const std::string& mark) { return has_file_mark(store_.database(), mark); }, log_),
        found_(kMostCellsRead, bell),
        thread_([this](const std::stop_token& stop) { find_all(stop); }) {}

  std::optional<MeasureRequest> offer() override {
    if (!offered_) offered_ = found_.try_pop();
    return offered_ ? std::optional(offered_->request) : std::nullopt;
  }

  void start(Order order) override {
    Finding finding = std::move(std::exchange(offered_, nullptr)->finding);
    --cells_read_;
    room_bell_.ring();
    std::vector<std::uint32_t> record = std::exchange(finding.record, {});
    finding.cell = order.cell;
    finding.judgement = judge(*order.recipe, finding.result);
    finding.found_ns = monotonic_ns();
    findings_.push_back(std::make_shared<const Finding>(finding));
    finding.whole = true;
    finding.record = std::move(record);
    findings_.push_back(std::make_shared<const Finding>(std::move(finding)));
    bell_.ring();
  }

  std::shared_ptr<const Finding> next_finding() override {
    if (findings_.empty()) return nullptr;
    auto finding = std::move(findings_.front());
    findings_.pop_front();
    return finding;
  }

  std::vector<Alarm> alarms() override {
    if (monotonic_ns() - alive_ns_ > kHungNs)
      return {{"folder_lost",
               fmt::format("The tester's folder {} does not answer. No cells are being sorted.", options_.folder)}};
    alarms_.refresh_unless_busy(last_alarms_);
    return *last_alarms_;
  }

  [[nodiscard]] bool ready() const override { return findings_.size() < 2 * kMostCellsRead; }
  [[nodiscard]] bool flashing() const override { return false; }
  [[nodiscard]] std::int64_t flash_duration_ns() const override { return 0; }
  [[nodiscard]] CellResult unmeasured(NotMeasured why) const override {
    return unmeasured_files(options_, std::move(why));
  }

 private:
  void find_all(const std::stop_token& stop) {
    constexpr int kLongestWaitMs = 1000;
    const std::stop_callback wake(stop, [this] { room_bell_.ring(); });
    while (!stop.stop_requested()) {
      alive_ns_ = monotonic_ns();
      const std::int64_t left_ns = inbox_.wake_ns() - alive_ns_;
      if (left_ns > 0) {
        room_bell_.wait(static_cast<int>(left_ns / 1'000'000) + 1);
      } else if (cells_read_ == kMostCellsRead || !find_one()) {
        room_bell_.wait(kLongestWaitMs);
      }
    }
  }

  /// Returns false after a failure, which leaves the cell in its place.
  bool find_one() try {
    if (auto found = inbox_.step(monotonic_ns())) {
      explain_once(found->finding.result);
      ++cells_read_;
      found_.push(std::make_shared<FoundCell>(std::move(*found)));
    }
    alarms_.set(inbox_.alarms());
    return true;
  } catch (const std::exception& error) {
    alarms_.set({{"folder_lost", fmt::format("No cells are being sorted: {}.", error.what())}});
    return false;
  }

  void explain_once(const CellResult& result) {
    if (!result.value("iv.pmp_w") || result.value("stc.pmp_w") || std::exchange(explained_, true)) return;
    log_(
        fmt::format("{} gives no values at 1 sun and 25 °C, which the charts and `recipe suggest` need. Its warnings "
                    "say why; --temperature and --suns state what a file leaves out.",
                    result.files.front().name));
  }

  FolderOptions options_;
  const Doorbell& bell_;
  Log log_;
  // For the thread alone.
  ResultStore store_;
  Inbox inbox_;
  bool explained_ = false;
  // Between the two.
  Handover<std::shared_ptr<FoundCell>> found_;
  std::atomic<std::size_t> cells_read_ = 0;
  std::atomic<std::int64_t> alive_ns_ = monotonic_ns();
  Doorbell room_bell_;
  Latest<std::vector<Alarm>> alarms_;
  // For the line's thread.
  std::shared_ptr<FoundCell> offered_;
  std::deque<std::shared_ptr<const Finding>> findings_;
  std::shared_ptr<const std::vector<Alarm>> last_alarms_ = alarms_.get();
  std::jthread thread_;
};

}  // namespace

std::unique_ptr<Source> open_folder_source(FolderOptions options, const std::string& data_folder, const Doorbell& bell,
                                           const Log& log) {
  return std::make_unique<FolderSource>(std::move(options), data_folder, bell, log);
}

}  // namespace manysuns
