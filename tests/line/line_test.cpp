// The line in this process, with real sockets and a real store. CI runs these under the thread sanitizer too.
#include "line/line.h"

#include <atomic>
#include <future>

#include "line/follower.h"
#include "line/slot_queue.h"
#include "tests/common/control_client.h"
#include "tests/common/process.h"
#include "tests/common/twin_station.h"

namespace manysuns::test {
namespace {

using namespace std::chrono_literals;

/// The twin, with a count of its flashes and a gate before each.
class GatedTwin : public twin::TwinDevice {
 public:
  GatedTwin() : TwinDevice({.defect_rate = 0}) {}
  void flash(Capture& capture) override {
    while (!open) std::this_thread::sleep_for(1ms);
    TwinDevice::flash(capture);
    ++flashes;
  }

  std::atomic<bool> open = true;
  std::atomic<int> flashes = 0;
};

class RunningLine : public ::testing::Test {
 protected:
  /// The line ends by itself after `options.cells`.
  void start(const Security& security = {}) {
    options.ledger.folder = folder / "data";
    options.recipe_source = [path = recipe_path] { return SettingsText::from_file(path); };
    sockets.emplace(security);
    publish = sockets->bind_publish("tcp://127.0.0.1:*");
    control = sockets->bind_control("tcp://127.0.0.1:*");
    line.emplace(device, setup, *sockets, options);
    running = std::async(std::launch::async, [this] { line->run(); });
  }

  /// Uses up the cells that are left.
  void TearDown() override {
    device.open = true;
    if (!running.valid()) return;
    ControlClient handler(control);
    while (running.wait_for(50ms) != std::future_status::ready) handler.send(R"({"op": "measure", "cell_id": "rest"})");
    running.get();
  }

  TempFolder folder;
  std::string recipe_path = folder.write("recipe.toml", SettingsText::built_in("recipes/perc.toml").content);
  manysuns::Setup setup{SettingsText::built_in("stations/twin.toml"), default_program("perc")};
  GatedTwin device;
  LineOptions options{.station_name = "test", .handler_triggers = true, .cells = 3};
  std::optional<StationSockets> sockets;
  std::optional<Line> line;
  std::string publish;
  std::string control;
  std::future<void> running;
};

TEST_F(RunningLine, SeveralWorkersKeepTheCellsInOrder) {
  options = {.station_name = "test", .cells = 12, .workers = 3};
  device.open = false;
  start();
  Subscriber feed(publish, {});
  EXPECT_EQ(next_of(feed, "status")["seq"], 0);
  device.open = true;
  TwinStation alone({.defect_rate = 0});
  for (int seq = 1; seq <= 12; ++seq) {
    const Json verdict = next_of(feed, "verdict");
    const Json result = next_of(feed, "result");
    EXPECT_EQ(verdict["seq"], seq);
    for (const auto& [key, value] : verdict.items()) EXPECT_EQ(result[key], value);
    EXPECT_EQ(result["iv"], alone.next()["iv"]);
  }
}

TEST_F(RunningLine, ARetryGetsTheSameVerdictAndNoSecondFlash) {
  device.open = false;
  start();
  ControlClient handler(control);
  ControlClient retry(control);
  for (ControlClient* client : {&handler, &retry}) {
    client->send(to_text(measure("a")));
    EXPECT_EQ(client->ask({{"op", "status"}})["in_flight"], 1);
  }
  device.open = true;
  const Json verdict = handler.receive();
  EXPECT_EQ(retry.receive(), verdict);
  EXPECT_EQ(handler.ask(measure("a")), verdict);
  EXPECT_THAT(text_at(handler.ask({{"op", "measure"}, {"cell_id", "b"}, {"request_id", "r-a"}}), "error"),
              HasSubstr("was used for cell \"a\""));
  EXPECT_EQ(device.flashes, 1);
}

TEST_F(RunningLine, AHandlerThatVanishesLosesNothing) {
  device.open = false;
  start();
  {
    ControlClient gone(control);
    gone.send(to_text(measure("a")));
    gone.ask({{"op", "status"}});
  }
  device.open = true;
  ControlClient handler(control);
  EXPECT_EQ(handler.ask(measure("b"))["seq"], 2);
  EXPECT_EQ(handler.ask(measure("a"))["seq"], 1);
}

TEST_F(RunningLine, BadRequestsGetAnErrorAndTheLineGoesOn) {
  start();
  ControlClient handler(control);
  for (const auto& [body, cause] : std::vector<std::pair<std::string, std::string>>{
           {"", "not JSON"},
           {"\xFF\xFE", "not JSON"},
           {R"({"op": "replay", "from_seq": 1e999})", "not JSON"},
           {"[1]", "must be a JSON object"},
           {R"({"op": 7})", "op must be a string"},
           {R"({"op": "dance"})", "unknown op \"dance\""},
           {R"({"op": "measure"})", "cell_id must be"},
           {R"({"op": "measure", "cell_id": "a", "request_id": 5})", "request_id must be"},
           {R"({"op": "replay", "from_seq": 1.5})", "whole number"},
           {R"({"op": "end_lot"})", "no lot is open"},
           {to_text(measure(std::string(300, 'x'))), "limit of 256 bytes"},
           {std::string(10'000, '['), "nested deeper"},
           {std::string(5 << 20, ' '), "longer than the limit"}}) {
    handler.send(body);
    EXPECT_THAT(text_at(handler.receive(), "error"), HasSubstr(cause));
  }
  EXPECT_EQ(handler.ask(measure("a"))["seq"], 1);
}

TEST_F(RunningLine, TooManyWaitingCellsAreRefusedAndNoneIsDropped) {
  options.cells = 65;
  options.deadline = 3s;
  device.open = false;
  start();
  ControlClient handler(control);
  for (int cell = 1; cell <= 65; ++cell) handler.send(to_text(measure(std::to_string(cell))));
  EXPECT_EQ(handler.receive()["code"], "busy");
  for (int cell = 1; cell <= 64; ++cell) EXPECT_EQ(handler.receive()["cell_id"], std::to_string(cell));
}

TEST_F(RunningLine, ACellThatMissesItsDeadlineGoesToRetestAndItsFlashToNoOtherCell) {
  options.deadline = 3s;
  device.open = false;
  start();
  ControlClient handler(control);
  const Json late = handler.ask(measure("late"));
  EXPECT_EQ(late["bin"], "retest");
  EXPECT_EQ(late["pass"], false);
  EXPECT_THAT(late["reasons"][0], StartsWith("not measured: deadline"));

  device.open = true;
  EXPECT_EQ(handler.ask(measure("next"))["seq"], 2);
  EXPECT_EQ(handler.ask(measure("late")), late);
  TwinStation alone({.defect_rate = 0});
  alone.next();
  ResultStore(folder / "data", Access::kRead).for_each({.from_seq = 2}, [&](const StoredCell& cell) {
    EXPECT_EQ(Json::parse(cell.details)["truth"], alone.next()["truth"]);
  });
  const Json status = handler.ask({{"op", "status"}});
  EXPECT_EQ(status["not_measured"], 1);
  EXPECT_EQ(status["failed"], 0);
}

TEST_F(RunningLine, ARecipeIsReloadedBetweenCellsAndABadOneLeavesTheOld) {
  start();
  ControlClient handler(control);
  const Json first = handler.ask(measure("a"));
  folder.write("recipe.toml", "[[limit]]\nvalue = 'stc.pmp'\nmin = 9\n");
  EXPECT_THAT(text_at(handler.ask({{"op", "reload_recipe"}}), "error"), HasSubstr("recipe.toml:2:"));
  EXPECT_EQ(handler.ask(measure("b"))["recipe_hash"], first["recipe_hash"]);

  folder.write("recipe.toml", "[[limit]]\nvalue = 'stc.pmp_w'\nmin = 9\n");
  const std::string hash = run_command({"sha256sum", recipe_path}).out.substr(0, 16);
  EXPECT_EQ(handler.ask({{"op", "reload_recipe"}})["recipe_hash"], hash);
  const Json third = handler.ask(measure("c"));
  EXPECT_EQ(third["recipe_hash"], hash);
  EXPECT_TRUE(first["pass"] == true && third["pass"] == false);
}

TEST_F(RunningLine, ARecipeCanLimitWhatTheSecondPartOfTheAnalysisFinds) {
  folder.write("recipe.toml", "[[limit]]\nvalue = 'methods.swanson.rs_ohm'\nmax = 1e-4\n");
  start();
  EXPECT_THAT(ControlClient(control).ask(measure("a"))["reasons"][0], StartsWith("methods.swanson.rs_ohm is 0.001"));
}

TEST_F(RunningLine, ALotCountsItsOwnCells) {
  options.cells = 4;
  start();
  ControlClient handler(control);
  EXPECT_TRUE(handler.ask(measure("before"))["lot"].is_null());
  handler.ask({{"op", "start_lot"}, {"lot", "L1"}});
  EXPECT_THAT(text_at(handler.ask({{"op", "start_lot"}, {"lot", "L2"}}), "error"), HasSubstr("still open"));
  EXPECT_EQ(handler.ask(measure("a"))["lot"], "L1");
  handler.ask(measure("b"));
  EXPECT_EQ(handler.ask({{"op", "end_lot"}, {"lot", "L2"}})["code"], "conflict");
  const Json lot = handler.ask({{"op", "end_lot"}});
  EXPECT_EQ(handler.ask({{"op", "end_lot"}, {"lot", "L1"}}), lot);
  EXPECT_EQ(lot["cells"], 2);
  EXPECT_EQ(lot["yield"], 1);
}

TEST_F(RunningLine, WithCurveOnlyListedClientsAreHeard) {
  const KeyPair station = new_keys();
  const KeyPair known = new_keys();
  options.cells = 1;
  start({station, {known.public_key}});
  ControlClient plain(control);
  ControlClient stranger(control, station.public_key, new_keys());
  Subscriber eavesdropper(publish, {}, station.public_key);
  Subscriber feed(publish, {}, station.public_key, known);
  plain.send(to_text(measure("plain")));
  stranger.send(to_text(measure("stranger")));
  for (int beat = 0; beat < 2; ++beat) EXPECT_EQ(next_of(feed, "status")["seq"], 0);
  EXPECT_EQ(ControlClient(control, station.public_key, known).ask(measure("known"))["seq"], 1);
  EXPECT_FALSE(plain.try_receive(0ms) || stranger.try_receive(0ms) || eavesdropper.receive(0ms));
  running.get();
}

TEST_F(RunningLine, AFollowerThatStallsHoldsNothingBackAndMissesNothing) {
  std::optional<Follower> follower;
  std::promise<void> release;
  std::vector<std::int64_t> seen;
  options = {.cells = 8, .on_result = [&](std::int64_t seq) { follower->wake(seq); }};
  device.open = false;
  start();
  follower.emplace(
      folder / "data", 1,
      [&, released = release.get_future().share()](const StoredCell& cell) {
        released.wait();
        seen.push_back(cell.seq);
      },
      [](const std::string& error) { ADD_FAILURE() << error; });
  device.open = true;
  running.get();
  release.set_value();
  follower->finish();
  EXPECT_THAT(seen, ElementsAre(1, 2, 3, 4, 5, 6, 7, 8));
}

TEST(Pipeline, HoldsTheNextFlashBackWhileAllSlotsAreInUse) {
  const manysuns::Setup setup(SettingsText::built_in("stations/twin.toml"), default_program("perc"));
  GatedTwin device;
  Pipeline pipeline(device, setup, 1);
  const auto recipe = std::make_shared<const Recipe>();
  int started = 0;
  while (pipeline.start(recipe)) ++started;
  ASSERT_TRUE(eventually([&] { return device.flashes == started; }));
  EXPECT_FALSE(pipeline.start(recipe));
  Progress news;
  ASSERT_TRUE(eventually([&] { return (news = pipeline.finished()).complete; }));
  pipeline.release(news.slot);
  EXPECT_TRUE(pipeline.start(recipe));
}

TEST(SlotQueue, LosesNoSlotAndNoWakeUp) {
  std::array<int, 4> pool{};
  SlotQueue<int> there(pool.size());
  SlotQueue<int> back(pool.size());
  for (int& slot : pool) back.push(&slot);
  std::int64_t sum = 0;
  std::jthread consumer([&] {
    while (int* slot = there.pop()) {
      sum += *slot;
      back.push(slot);
    }
  });
  for (int value = 1; value <= 20'000; ++value) {
    int* slot = back.pop();
    *slot = value;
    there.push(slot);
  }
  there.close();
  consumer.join();
  EXPECT_EQ(sum, 20'000 * 20'001 / 2);
}

}  // namespace
}  // namespace manysuns::test
