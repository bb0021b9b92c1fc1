#include <fmt/format.h>

#include <csignal>
#include <set>

#include "ports/sockets/station_sockets.h"
#include "store/chart_store.h"
#include "support/text.h"
#include "tests/cli/station_fixture.h"

namespace manysuns::test {
namespace {

TEST(ProcessControl, DriftingContactsRaiseAnAlarmOnTheirPartOfRsBeforeTheYieldFalls) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "hundreds of flashes take too long under the sanitizers";
#endif
  const StationPlace place;
  Subscriber feed(place.publish, {"spc"});
  run_command(place.run({"--cells", "400", "--rate", "max", "--quiet", "--defect-rate", "0", "--spc-subgroup", "10",
                         "--spc-baseline", "15", "--drift", "contact", "--drift-start", "150", "--drift-cells", "250",
                         "--drift-size", "0.3"}));
  const Json first = next_of(feed, "spc");
  EXPECT_EQ(first["message"], "lr_rs.nondistributed_ohm has moved up");
  EXPECT_GT(first["seq"], 150);
  const std::vector<Json> cells = place.stored();
  const auto reject = std::ranges::find_if(cells, [](const Json& cell) { return cell["pass"] == false; });
  ASSERT_NE(reject, cells.end());
  EXPECT_LT(first["seq"], (*reject)["seq"]);
  for (const std::string& signal : ChartStore(place.data).signals_after(0, 100))
    EXPECT_THAT(signal, Not(HasSubstr("infinity_ohm")));

  const Json chart = run_manysuns({"spc", place.data, "--column", "lr_rs.nondistributed_ohm", "--subgroup", "10",
                                   "--baseline", "15", "--rules", "1", "--json"})
                         .json_lines()
                         .at(0);
  EXPECT_GT(chart["signals"].at(0)["subgroup"], 15);
}

TEST(ProcessControl, LimitsOutliveARestartAndAreResetOnlyOnRequest) {
  const StationPlace place;
  const auto state_after = [&](const Arguments& flags) {
    run_command(
        place.run(Arguments{"--cells", "25", "--rate", "max", "--spc-subgroup", "3", "--spc-baseline", "5"} + flags));
    return Json::parse(ChartStore(place.data).state("monitor").value());
  };
  const Json first = state_after({});
  EXPECT_EQ(first["tracks"][0]["frozen"], true);
  EXPECT_EQ(state_after({"--seed", "2"})["tracks"][0]["ucl"], first["tracks"][0]["ucl"]);
  const Json reset = state_after({"--seed", "3", "--reset-spc"});
  EXPECT_EQ(reset["first_seq"], 51);
  EXPECT_NE(reset["tracks"][0]["ucl"], first["tracks"][0]["ucl"]);
}

TEST(ProcessControl, TheGaugeTellsACapableStationFromOneThatIsNot) {
  const auto study = [](const char* tolerance) {
    return run_manysuns({"gauge", "--repeats", "8", "--tolerance", tolerance, "--json"}).json_lines().at(0);
  };
  EXPECT_EQ(study("0.2")["capable"], true);
  EXPECT_EQ(study("0.002")["capable"], false);
  const Finished unknown_bias =
      run_manysuns({"gauge", "--repeats", "5", "--value", "stc.ff", "--tolerance", "1", "--json"});
  EXPECT_EQ(unknown_bias.json_lines().at(0).at("capable"), nullptr);
}

TEST(Replay, RecordedFlashesGiveTheSameResultsAgain) {
  const StationPlace recorded;
  const StationPlace again;
  // These flashes have another program, so they are left out, and the replay's seq differs from the recorded one.
  run_command(recorded.run({"--cells", "1"}));
  const std::vector<Json> first =
      run_command(recorded.run({"--cell-type", "hjt", "--cells", "3", "--rate", "max", "--json"})).json_lines();
  const std::vector<Json> second = run_command(again.run({"--device", "replay", "--replay-from", recorded.data,
                                                          "--rate", "max", "--json", "--cpus", "0"}))
                                       .json_lines();
  ASSERT_EQ(second.size(), 3U);
  for (std::size_t i = 0; i < second.size(); ++i) {
    for (const char* key : {"stc", "methods", "bin", "cell_id"}) EXPECT_EQ(second[i][key], first.at(i)[key]);
  }
  EXPECT_THAT(run_command(again.run({"--cpus", "1000"})).err, HasSubstr("the system refuses processor 1000"));
}

/// Debian's Mosquitto on loopback, with TLS, a password and its sessions saved at every change.
class Fleet : public ::testing::Test {
 protected:
  void SetUp() override {
    port = StationSockets({}).bind_publish("tcp://127.0.0.1:*").substr(16);
    ASSERT_EQ(run_command({"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                           "-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", folder / "key",
                           "-out", folder / "ca"})
                  .status,
              0);
    run_command({"mosquitto_passwd", "-b", "-c", folder / "users", "line", "s3cret"});
    folder.write("password", "s3cret\r\n");
    folder.write(
        "broker.conf",
        fmt::format("user root\nlistener {1} 127.0.0.1\ncertfile {0}ca\nkeyfile {0}key\npassword_file {0}users\n"
                    "persistence true\npersistence_location {0}\nautosave_on_changes true\nautosave_interval 1\n",
                    folder / "", port));
    start_broker();
  }
  void start_broker() {
    broker.emplace(Arguments{"/usr/sbin/mosquitto", "-c", folder / "broker.conf"});
    ASSERT_TRUE(eventually([&] { return broker->err().find("running") != std::string::npos; })) << broker->err();
  }
  [[nodiscard]] Arguments mqtt() const {
    return {"--mqtt",      "mqtts://line@127.0.0.1:" + port, "--mqtt-ca",
            folder / "ca", "--mqtt-password-file",           folder / "password"};
  }

  TempFolder folder;
  std::string port;
  std::optional<Process> broker;
};

TEST_F(Fleet, EveryVerdictOfThreeStationsArrivesThoughTheBrokerIsKilled) {
  const Arguments listen{"mosquitto_sub", "-h", "127.0.0.1", "-p", port,     "--cafile",
                         folder / "ca",   "-u", "line",      "-P", "s3cret", "-i",
                         "archive",       "-c", "-q",        "1",  "-t",     "manysuns/+/verdict"};
  std::optional<Process> listener(listen);
  std::string heard;
  ASSERT_TRUE(eventually([&] { return broker->err().find("as archive") != std::string::npos; })) << broker->err();
  const std::array<std::string, 3> names{"north", "south", "a/b#+"};
  const std::array<StationPlace, 3> places;
  std::array<std::optional<Process>, 3> stations;
  for (std::size_t i = 0; i < 3; ++i)
    stations.at(i).emplace(places.at(i).run(mqtt() + Arguments{"--trigger", "handler", "--name", names.at(i)}));
  const auto measure_all = [&](int first, int last) {
    for (const StationPlace& place : places) {
      ControlClient handler(place.control);
      for (int cell = first; cell <= last; ++cell) EXPECT_EQ(handler.ask(measure(std::to_string(cell)))["seq"], cell);
    }
  };
  const auto arrived = [&] {
    std::set<std::string> distinct;
    const std::string out = heard + listener->out();
    for (std::string_view rest = out; !rest.empty();) {
      const Json verdict = parse_foreign(take_line(rest));
      if (verdict.is_object()) distinct.insert(text_at(verdict, "station") + to_text(verdict["seq"]));
    }
    return distinct.size();
  };
  measure_all(1, 3);
  ASSERT_TRUE(eventually([&] { return arrived() == 9; })) << stations[0]->err();
  heard = listener->out();
  listener.reset();
  broker.reset();
  measure_all(4, 6);
  // One station restarts during the outage too.
  stations[0].reset();
  stations[0].emplace(places[0].run(mqtt() + Arguments{"--trigger", "handler", "--name", names[0]}));
  start_broker();
  measure_all(7, 8);
  // The subscriber comes back last, and its session has kept what it missed.
  listener.emplace(listen);
  EXPECT_TRUE(eventually([&] { return arrived() == 24; })) << arrived();

  const Process watch(Arguments{kProgram, "watch"} + mqtt());
  EXPECT_TRUE(eventually([&] {
    return std::ranges::all_of(names, [&](const auto& name) { return watch.out().find(name) != std::string::npos; });
  }));

  const Process verdicts(Arguments{kProgram, "watch", "--json", "--topic", "verdict"} + mqtt());
  ControlClient handler(places[0].control);
  int cells = 0;
  ASSERT_TRUE(eventually([&] {
    handler.ask(measure(fmt::format("watched {}", ++cells)));
    return !verdicts.out().empty();
  }));
  EXPECT_THAT(verdicts.out(), AllOf(StartsWith(R"({"topic":"verdict")"), Not(HasSubstr(R"("topic":"status")"))));
}

TEST_F(Fleet, AWrongPasswordOrCertificateIsRefusedAndAPasswordInTheUrlToo) {
  EXPECT_THAT(run_manysuns({"watch", "--mqtt", "mqtts://line@127.0.0.1:" + port}).err, HasSubstr("certificate"));
  folder.write("password", "wrong");
  EXPECT_THAT(run_manysuns(Arguments{"watch"} + mqtt()).err, HasSubstr("not authorised"));
  EXPECT_THAT(run_manysuns({"watch", "--mqtt", "mqtt://line:s3cret@127.0.0.1:" + port}).err,
              AllOf(HasSubstr("--mqtt-password-file"), Not(HasSubstr("s3cret"))));
}

}  // namespace
}  // namespace manysuns::test
