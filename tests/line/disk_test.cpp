// A whole station on a disk that loses power, fails, stalls or fills up.
#include <atomic>
#include <condition_variable>
#include <future>
#include <mutex>

#include "results/result_json.h"
#include "station/assembly.h"
#include "tests/common/control_client.h"
#include "tests/common/process.h"
#include "tests/common/twin_station.h"
#include "tests/line/faulty_disk.h"

namespace manysuns::test {
namespace {

using Kind = DiskCall::Kind;

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr int kThinning = 10;
#else
constexpr int kThinning = 1;
#endif

/// One good cell's flash, again and again, at no cost.
class SameFlash : public Device {
 public:
  SameFlash() { twin.next(); }
  void load(const Launch& /*launch*/) override {}
  void flash(Capture& capture) override {
    std::copy_n(twin.capture.words.begin(), twin.capture.word_count, capture.words.begin());
    capture.word_count = twin.capture.word_count;
    capture.replayed_seq = 1;
    capture.captured_ns = monotonic_ns();
  }

  TwinStation twin{{.defect_rate = 0}};
};

/// Starts a lot, and then asks for one cell after another, and for the status after each.
class ScriptedHandler : public Port {
 public:
  explicit ScriptedHandler(std::function<void(const Reply&)> hear) : hear_(std::move(hear)) {}

  std::optional<Arrival> take() override {
    if (std::exchange(waiting_, true)) return std::nullopt;
    const std::string name = std::to_string(++requests_);
    const Request request = requests_ % 2 == 0 ? Request(MeasureRequest{name, "r" + name}) : StatusRequest{};
    return Arrival{requests_ == 1 ? StartLotRequest{"L"} : request, requests_, monotonic_ns()};
  }
  void reply(Ticket /*ticket*/, const Reply& reply) override {
    waiting_ = std::holds_alternative<Refusal>(reply);
    hear_(reply);
  }

 private:
  std::function<void(const Reply&)> hear_;
  bool waiting_ = false;
  Ticket requests_ = 0;
};

class OnADisk : public ::testing::Test {
 protected:
  void run_scripted(const std::function<void(const Reply&)>& hear) {
    ScriptedHandler handler(hear);
    StationOptions own = options;
    own.more_ports = {&handler};
    Assembly(device, device.twin.setup, own).run();
  }

  static std::map<std::int64_t, std::string> verdicts_in(const std::string& path) {
    std::map<std::int64_t, std::string> verdicts;
    ResultStore(path, Access::kRead).for_each({}, [&](const StoredCell& cell) { verdicts[cell.seq] = cell.verdict; });
    return verdicts;
  }

  TempFolder folder;
  std::string data = folder / "data";
  std::string left = folder / "left";
  SameFlash device;
  StationOptions options{.line = {.handler_triggers = true},
                         .recipe_source = [] { return SettingsText::built_in("recipes/perc.toml"); },
                         .store = {.folder = data},
                         .publish = "tcp://127.0.0.1:*",
                         .control = "tcp://127.0.0.1:*",
                         .dashboard = {.address = ""}};
};

/// What a station had told the world at some moment.
struct Promises {
  std::int64_t heard_seq = 0;
  std::int64_t synced_seq = 0;
  std::string folder_id;
  bool lot_open = false;
};

// NOLINTNEXTLINE(misc-multiple-inheritance): as GoogleTest wants it.
class PowerLoss : public OnADisk, public ::testing::WithParamInterface<bool> {
 protected:
  /// Long enough to prune both databases, and to start their logs and the journal's files anew.
  void record_a_run() {
    options.sync_first = GetParam();
    options.line.cells = 130;
    options.store.most_result_bytes = 1;
    options.store.most_flash_bytes = 200'000;
    std::mutex mutex;
    Promises promises;
    const FaultyDisk disk(data, [&](const DiskCall& call) {
      // So that the database writer falls behind, and takes several cells at a time.
      if (call.kind == Kind::kSync) std::this_thread::sleep_for(std::chrono::milliseconds(2));
      const std::scoped_lock lock(mutex);
      if (call.kind != Kind::kRead) trace.emplace_back(call, promises);
      return 0;
    });
    run_scripted([&](const Reply& reply) {
      const std::scoped_lock lock(mutex);
      if (const auto* verdict = std::get_if<Verdict>(&reply))
        heard[promises.heard_seq = verdict->seq] = verdict_text(*verdict);
      if (const auto* status = std::get_if<Status>(&reply)) {
        promises.synced_seq = status->store.synced_seq;
        promises.folder_id = status->store.folder_id;
      }
      promises.lot_open = true;
    });
  }

  void check_what_is_left(const Promises& promises, bool all_heard) {
    const FaultyDisk without_syncs(left, [](const DiskCall&) { return 0; });
    Archive archive({.folder = left});
    ResultStore& results = archive.results();
    ASSERT_GE(results.last_seq(), all_heard ? promises.heard_seq : promises.synced_seq);
    std::int64_t next_seq = std::max<std::int64_t>(results.first_seq(), 1);
    ASSERT_LE(next_seq, std::max<std::int64_t>(results.last_seq() - 99, 1));
    results.for_each({}, [&](const StoredCell& cell) { ASSERT_EQ(cell.verdict, heard.at(next_seq++)); });
    ASSERT_EQ(next_seq, results.last_seq() + 1);
    ASSERT_TRUE(!promises.lot_open || results.note(kLotNote) == "L");
    ASSERT_EQ(results.tally_of_lot("L").passed, results.last_seq());
    ASSERT_TRUE(promises.folder_id.empty() || promises.folder_id == archive.identity().id);
    FlashStore flashes(left, Access::kRead);
    ASSERT_LE(flashes.last_seq(), results.last_seq());
    if (const auto words = flashes.find(flashes.last_seq())) {
      ASSERT_TRUE(
          std::ranges::equal(*words, std::span(device.twin.capture.words).first(device.twin.capture.word_count)));
    }
  }

  /// Each call, with the promises made before it.
  std::vector<std::pair<DiskCall, Promises>> trace;
  std::map<std::int64_t, std::string> heard;
};

TEST_P(PowerLoss, TheStoreOpensAndKeepsWhatWasPromised) {
  record_a_run();
  ASSERT_EQ(heard.size(), 130U);
  ASSERT_GT(ResultStore(data, Access::kRead).first_seq(), 1);
  std::mt19937 engine(1);
  std::vector<std::size_t> points(500 / kThinning);
  std::ranges::generate(points, [&] { return engine() % trace.size(); });
  std::ranges::sort(points);
  DiskImage image(left);
  std::size_t applied = 0;
  for (const std::size_t point : points) {
    SCOPED_TRACE(point);
    while (applied < point) image.apply(trace[applied++].first);
    image.cut_power(left, engine);
    ASSERT_NO_FATAL_FAILURE(check_what_is_left(trace[point].second, GetParam()));
    if (point % 10 != 0) continue;
    image.kill(left);
    ASSERT_NO_FATAL_FAILURE(check_what_is_left(trace[point].second, true));
  }
}

INSTANTIATE_TEST_SUITE_P(SyncBefore, PowerLoss, ::testing::Bool());

TEST_F(OnADisk, AKillOrALossOfPowerDuringAnUpgradeLosesNothing) {
  std::filesystem::copy(source_path("tests/releases/0.1.0/data"), data);
  const auto cells_in = [](const std::string& path) {
    std::vector<StoredCell> cells;
    ResultStore(path, Access::kRead).for_each({}, [&](const StoredCell& cell) { cells.push_back(cell); });
    return cells;
  };
  const std::vector<StoredCell> before = cells_in(data);
  const auto old_size = std::filesystem::file_size(data + "/results.sqlite");
  DiskImage image(data);
  std::vector<DiskCall> trace;
  {
    const FaultyDisk disk(data, [&](const DiskCall& call) {
      if (call.kind != Kind::kRead) trace.push_back(call);
      return 0;
    });
    const Archive archive({.folder = data});
  }
  EXPECT_LT(std::filesystem::file_size(data + "/results.sqlite"), old_size);
  ASSERT_GT(trace.size(), 50U);
  std::mt19937 engine(1);
  const FaultyDisk without_syncs(left, [](const DiskCall&) { return 0; });
  for (std::size_t point = 0; point < trace.size(); image.apply(trace[point++])) {
    if (point % kThinning != 0) continue;
    image.kill(left);
    ASSERT_TRUE(cells_in(left) == before) << "read after a kill at call " << point;
    if (point % 2 == 1) image.cut_power(left, engine);
    ASSERT_EQ(Archive({.folder = left}).identity().earlier_id, "");
    ASSERT_TRUE(cells_in(left) == before) << "upgraded after call " << point;
  }
}

TEST_F(OnADisk, FailingReadsAndWritesNeverGiveAPassThatIsNotStored) {
  options.line.cells = 8;
  int stopped_after_a_pass = 0;
  for (int seed = 0; seed < 120 / (kThinning > 1 ? 4 : 1); ++seed) {
    SCOPED_TRACE(seed);
    std::filesystem::remove_all(data);
    std::mt19937 engine(seed);
    const Kind failing = std::array{Kind::kRead, Kind::kWrite, Kind::kSync}.at(seed % 3);
    const int error = std::array{EIO, ENOSPC}.at(engine() % 2);
    const int first = static_cast<int>(engine() % (failing == Kind::kWrite ? 100 : 10));
    const int last = engine() % 2 == 0 ? first : 1'000'000;
    options.sync_first = engine() % 2 == 0;
    std::atomic<bool> running = false;
    std::atomic<int> calls = 0;
    std::map<std::int64_t, std::string> passes;
    {
      const FaultyDisk disk(data, [&](const DiskCall& call) {
        const int count = running && call.kind == failing ? calls++ : -1;
        return count >= first && count <= last ? error : 0;
      });
      const std::string outcome = error_of([&] {
        run_scripted([&](const Reply& reply) {
          running = true;
          if (const auto* verdict = std::get_if<Verdict>(&reply)) passes[verdict->seq] = verdict_text(*verdict);
        });
      });
      if (outcome == "(no error)") {
        EXPECT_EQ(passes.size(), 8U);
      } else {
        EXPECT_THAT(outcome, AllOf(StartsWith("the line stopped: "), HasSubstr(data)));
        stopped_after_a_pass += passes.empty() ? 0 : 1;
      }
    }
    const FaultyDisk without_syncs(data, [](const DiskCall&) { return 0; });
    const Archive reopened({.folder = data});
    auto stored = verdicts_in(data);
    for (const auto& [seq, verdict] : passes) ASSERT_EQ(stored[seq], verdict);
  }
  EXPECT_GT(stopped_after_a_pass, 3);
}

/// A running station whose disk does not answer some calls until it is released.
class StalledDisk : public OnADisk {
 protected:
  void start() {
    disk.emplace(data, [this](const DiskCall& call) {
      std::unique_lock lock(mutex);
      released.wait(lock, [&] { return stalled != call.kind; });
      return 0;
    });
    station.emplace(device, device.twin.setup, options);
    handler.emplace(station->control_endpoint());
    running = std::async(std::launch::async, [this] { station->run(); });
  }
  void stall(std::optional<Kind> kind) {
    const std::scoped_lock lock(mutex);
    stalled = kind;
    released.notify_all();
  }
  /// The station ends by itself after `options.line.cells`.
  void finish() {
    stall({});
    while (running.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready)
      handler->send(R"({"op": "measure", "cell_id": "rest"})");
    running.get();
  }
  void TearDown() override {
    if (running.valid()) finish();
  }

  std::mutex mutex;
  std::condition_variable released;
  std::optional<Kind> stalled;
  std::optional<FaultyDisk> disk;
  std::optional<Assembly> station;
  std::optional<ControlClient> handler;
  std::future<void> running;
};

TEST_F(StalledDisk, NoVerdictWaitsForASync) {
  options.line.cells = 60;
  options.store.most_flash_bytes = 50'000;
  start();
  stall(Kind::kSync);
  handler->send(R"({"op": "start_lot", "lot": "L"})");
  for (int seq = 1; seq < 60; ++seq) ASSERT_EQ(handler->ask(measure(std::to_string(seq)))["pass"], true);
  EXPECT_EQ(ControlClient(station->control_endpoint()).ask({{"op", "status"}})["synced_seq"], 0);
  EXPECT_EQ(verdicts_in(data).size(), 59U) << "a reader sees the journal";

  // One client's replies keep their order, though only the first needs the disk.
  handler->send(R"({"op": "status"})");
  EXPECT_FALSE(handler->try_receive(std::chrono::milliseconds(100)));
  stall({});
  EXPECT_EQ(handler->receive(), Json({{"lot", "L"}}));
  EXPECT_EQ(handler->receive()["lot"], "L");
}

// NOLINTNEXTLINE(misc-multiple-inheritance): as GoogleTest wants it.
class StalledCall : public StalledDisk, public ::testing::WithParamInterface<Kind> {};

TEST_P(StalledCall, TheDeadlineHoldsAndTheVerdictThatWasSentIsTheOneStored) {
  options.line.cells = 3;
  options.line.deadline_ns = 300'000'000;
  options.sync_first = true;
  start();
  stall(GetParam());
  const std::array verdicts{handler->ask(measure("a")), handler->ask(measure("b"))};
  for (const Json& verdict : verdicts) EXPECT_THAT(verdict["reasons"][0], StartsWith("not measured: deadline"));
  EXPECT_EQ(handler->ask(measure("a")), verdicts[0]);
  finish();
  for (const Json& verdict : verdicts) EXPECT_EQ(Json::parse(verdicts_in(data)[verdict["seq"]]), verdict);
}

INSTANTIATE_TEST_SUITE_P(Of, StalledCall, ::testing::Values(Kind::kWrite, Kind::kSync));

TEST_F(StalledDisk, WhileReadsStallANewCellIsSortedAndAStoredRequestGetsNoSecondVerdict) {
  options.line.cells = 1;
  start();
  const Json first = handler->ask(measure("stored"));
  finish();
  station.reset();
  disk.reset();
  options.line.cells = 2;
  options.line.deadline_ns = 500'000'000;
  start();
  stall(Kind::kRead);
  EXPECT_EQ(handler->ask(measure("stored"))["code"], "busy");
  EXPECT_EQ(handler->ask(measure("new"))["seq"], 2);
  stall({});
  EXPECT_EQ(handler->ask(measure("stored")), first);
  EXPECT_EQ(handler->ask(measure("last"))["seq"], 3);
  finish();
}

TEST_F(OnADisk, AFullDiskGivesUpTheRawFlashesBeforeItStopsTheLine) {
  constexpr std::uintmax_t kDiskBytes = 3'500'000;
  options.line.cells = 400 / (kThinning > 1 ? 2 : 1);
  const FaultyDisk disk(data, [&](const DiskCall& call) {
    std::error_code gone;
    if (call.kind != Kind::kWrite ||
        call.offset + call.bytes.size() <= std::filesystem::file_size(data + '/' + call.file, gone))
      return 0;
    std::uintmax_t used = 0;
    for (const auto& entry : std::filesystem::directory_iterator(data)) {
      const std::uintmax_t size = entry.file_size(gone);
      used += gone ? 0 : size;
    }
    return used > kDiskBytes ? ENOSPC : 0;
  });
  std::vector<Alarm> alarms;
  run_scripted([&](const Reply& reply) {
    if (const auto* status = std::get_if<Status>(&reply); status != nullptr && !status->alarms.empty())
      alarms = status->alarms;
    // So that the database writer has had the cells before the line ends.
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  });
  EXPECT_EQ(std::ssize(verdicts_in(data)), options.line.cells);
  EXPECT_FALSE(std::filesystem::exists(data + "/flashes.sqlite"));
  EXPECT_THAT(alarms, ElementsAre(::testing::Field(&Alarm::code, "disk_low")));
}

}  // namespace
}  // namespace manysuns::test
