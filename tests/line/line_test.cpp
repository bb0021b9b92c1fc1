// The line in this process, with real sockets and a real store. CI runs these under the thread sanitizer too.
#include <modbus.h>

#include <atomic>
#include <future>

#include "line/handover.h"
#include "line/pipeline.h"
#include "sources/flash/flash_source.h"
#include "station/assembly.h"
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

  void load(const Launch& launch) override {
    TwinDevice::load(launch);
    if (refuses_next_load.exchange(false)) fail("the card refuses");
  }

  std::atomic<bool> refuses_next_load = false;
  std::atomic<bool> open = true;
  std::atomic<int> flashes = 0;
};

class RunningLine : public ::testing::Test {
 protected:
  /// The line ends by itself after `options.cells`.
  void start(const Security& security = {}) {
    station.emplace(device, setup,
                    StationOptions{.line = options,
                                   .recipe_source = [path = recipe_path] { return SettingsText::from_file(path); },
                                   .workers = workers,
                                   .store = {.folder = folder / "data"},
                                   .security = security,
                                   .publish = "tcp://127.0.0.1:*",
                                   .control = "tcp://127.0.0.1:*",
                                   .dashboard = {.address = ""},
                                   .show_cell = show_cell,
                                   .modbus = {modbus},
                                   .products_folder = folder / "products"});
    publish = station->publish_endpoint();
    control = station->control_endpoint();
    running = std::async(std::launch::async, [this] { station->run(); });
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
  std::size_t workers = 1;
  std::string modbus;
  std::function<void(const StoredCell&)> show_cell;
  std::optional<Assembly> station;
  std::string publish;
  std::string control;
  std::future<void> running;
};

TEST_F(RunningLine, SeveralWorkersKeepTheCellsInOrder) {
  options = {.station_name = "test", .cells = 12};
  workers = 3;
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

TEST_F(RunningLine, TheProbesMayLiftOnceTheFlashIsOverAndNotAtAVerdictBeforeThat) {
  device.open = false;
  options.deadline_ns = 1'000'000'000;
  start();
  ControlClient handler(control);
  Json early = measure("a");
  early["reply_at"] = "flash_over";
  handler.send(to_text(early));
  const Json question{{"op", "verdict"}, {"request_id", "r-a"}};
  const Json verdict = handler.ask(question);
  EXPECT_THAT(verdict["reasons"][0], HasSubstr("there was no result"));
  handler.send(to_text(early));
  EXPECT_FALSE(handler.try_receive(100ms));
  device.open = true;
  for (int asker = 0; asker < 2; ++asker)
    EXPECT_EQ(handler.receive(), Json({{"flash_over", true}, {"cell_id", "a"}, {"request_id", "r-a"}}));
  EXPECT_EQ(handler.ask(question), verdict);
  EXPECT_EQ(handler.ask({{"op", "verdict"}, {"request_id", "unknown"}})["code"], "conflict");
  EXPECT_EQ(device.flashes, 1);
}

TEST_F(RunningLine, AProductComesBetweenTwoCellsAndOnlyIfTheDeviceTakesIt) {
  std::filesystem::create_directories(folder / "products/hjt");
  for (const auto& [kind, name] : {std::pair("station", "twin"), {"program", "hjt"}, {"recipe", "hjt"}}) {
    std::filesystem::copy(source_path(fmt::format("config/{}s/{}.toml", kind, name)),
                          folder / fmt::format("products/hjt/{}.toml", kind));
  }
  const Json change{{"op", "change_product"}, {"product", "hjt"}};
  start();
  ControlClient handler(control);
  device.refuses_next_load = true;
  EXPECT_THAT(text_at(handler.ask(change), "error"), HasSubstr("stays in force: the card refuses"));

  device.open = false;
  handler.send(to_text(measure("before")));
  handler.send(to_text(change));
  EXPECT_EQ(handler.ask(measure("meanwhile"))["code"], "busy");
  device.open = true;
  const Json before = handler.receive();
  EXPECT_TRUE(before["product"].is_null() && before["pass"] == true) << before;
  EXPECT_EQ(handler.receive()["product"], "hjt");
  const Json after = handler.ask(measure("after"));
  EXPECT_TRUE(after["product"] == "hjt" && after["measured"] == true) << after;
}

TEST_F(RunningLine, APlcSeesItsAnswerWholeWhileOthersSortToo) {
  options.cells = 11;
  modbus = "0";
  start();
  const std::unique_ptr<modbus_t, decltype(&modbus_free)> plc(modbus_new_tcp("127.0.0.1", station->modbus_port()),
                                                              modbus_free);
  modbus_set_response_timeout(plc.get(), 60, 0);
  ASSERT_EQ(modbus_connect(plc.get()), 0);
  const FileDescriptor socket(modbus_get_socket(plc.get()));
  ControlClient handler(control);
  for (std::uint16_t ticket = 1; ticket <= 5; ++ticket) {
    ASSERT_EQ(modbus_write_registers(plc.get(), 0, 4, std::array<std::uint16_t, 4>{0, ticket, 0, ticket}.data()), 4);
    for (std::array<std::uint16_t, 14> seen{}; seen[3] != ticket; std::this_thread::sleep_for(1ms)) {
      ASSERT_EQ(modbus_read_input_registers(plc.get(), 0, 14, seen.data()), 14);
      ASSERT_EQ(seen[5], seen[3]);
      ASSERT_EQ(seen[11], std::max(2 * seen[3] - 1, 0));
    }
    EXPECT_EQ(handler.ask(measure(std::to_string(ticket)))["seq"], 2 * ticket);
  }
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
  options.deadline_ns = 3'000'000'000;
  device.open = false;
  start();
  ControlClient handler(control);
  for (int cell = 1; cell <= 65; ++cell) handler.send(to_text(measure(std::to_string(cell))));
  EXPECT_EQ(handler.receive()["code"], "busy");
  for (int cell = 1; cell <= 64; ++cell) EXPECT_EQ(handler.receive()["cell_id"], std::to_string(cell));
}

TEST_F(RunningLine, ACellThatMissesItsDeadlineGoesToRetestAndItsFlashToNoOtherCell) {
  options.deadline_ns = 3'000'000'000;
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

TEST_F(RunningLine, CellsThatWaitedInVainAreNeverFlashed) {
  options.cells = 4;
  options.deadline_ns = 1'000'000'000;
  device.open = false;
  start();
  ControlClient handler(control);
  for (const char* cell : {"stuck", "b", "c"}) handler.send(to_text(measure(cell)));
  for (int cell = 0; cell < 3; ++cell) EXPECT_EQ(handler.receive()["bin"], "retest");
  device.open = true;
  handler.ask(measure("d"));
  running.get();
  station.reset();
  EXPECT_LE(device.flashes, 2);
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
  const KeyPair server = new_keys();
  const KeyPair known = new_keys();
  options.cells = 1;
  start({server, {known.public_key}});
  ControlClient plain(control);
  ControlClient stranger(control, server.public_key, new_keys());
  Subscriber eavesdropper(publish, {}, server.public_key);
  Subscriber feed(publish, {}, server.public_key, known);
  plain.send(to_text(measure("plain")));
  stranger.send(to_text(measure("stranger")));
  for (int beat = 0; beat < 2; ++beat) EXPECT_EQ(next_of(feed, "status")["seq"], 0);
  EXPECT_EQ(ControlClient(control, server.public_key, known).ask(measure("known"))["seq"], 1);
  EXPECT_FALSE(plain.try_receive(0ms) || stranger.try_receive(0ms) || eavesdropper.receive(0ms));
  running.get();
}

TEST_F(RunningLine, AFollowerThatStallsHoldsNothingBackAndMissesNothing) {
  std::promise<void> release;
  std::vector<std::int64_t> seen;
  options = {.cells = 8};
  show_cell = [&, released = release.get_future().share()](const StoredCell& cell) {
    released.wait();
    seen.push_back(cell.seq);
  };
  start();
  running.get();
  release.set_value();
  station->finish();
  EXPECT_THAT(seen, ElementsAre(1, 2, 3, 4, 5, 6, 7, 8));
}

TEST(Pipeline, HoldsTheNextFlashBackWhileAllSlotsAreInUse) {
  const auto setup =
      std::make_shared<const manysuns::Setup>(SettingsText::built_in("stations/twin.toml"), default_program("perc"));
  GatedTwin device;
  FlashSource source(device, setup);
  const Doorbell bell;
  Pipeline pipeline(source, setup, bell, 1);
  const auto recipe = std::make_shared<const Recipe>();
  for (CellKey cell = 1; cell <= 3; ++cell) {
    ASSERT_TRUE(pipeline.ready());
    pipeline.start({{{cell, recipe}}, kNever});
    ASSERT_TRUE(eventually([&] { return !pipeline.flashing(); }));
  }
  EXPECT_FALSE(pipeline.ready());
  ASSERT_TRUE(eventually([&] {
    const auto finding = pipeline.next_finding();
    return finding && finding->whole;
  }));
  ASSERT_TRUE(pipeline.ready());

  pipeline.start({{{4, recipe}}, monotonic_ns() - 1});
  ASSERT_TRUE(eventually([&] { return !pipeline.flashing(); }));
  EXPECT_EQ(device.flashes, 3) << "a cell whose time is up is not flashed";
}

// NOLINTBEGIN(misc-const-correctness): the slots are written to once they have come back.
TEST(Handover, LosesNoSlotAndNoWakeUp) {
  std::array<int, 4> pool{};
  Handover<int*> there(pool.size());
  Handover<int*> back(pool.size());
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
// NOLINTEND(misc-const-correctness)

}  // namespace
}  // namespace manysuns::test
