#include "sources/teach/step_response.h"
#include "tests/teach/commissioning.h"

namespace manysuns::test {
namespace {

TEST(StepResponse, OfADeadTimeAndALagIsTheirSum) {
  constexpr double kDeadUs = 5;
  constexpr double kLagUs = 20;
  const std::vector<double> durations_us(600, 1);
  std::vector<double> values;
  for (const double sign : {1, -1}) {
    for (std::size_t i = 0; i < durations_us.size(); ++i) {
      const double since_us = std::max(static_cast<double>(i) + 0.5 - kDeadUs, 0.0);
      values.push_back(7 + sign * (1.5 - 3 * std::exp(-since_us / kLagUs)));
    }
  }
  const StepResponse step = describe_step(values, durations_us);
  EXPECT_NEAR(step.height, 3, 1e-6);
  EXPECT_EQ(step.latency_us, kDeadUs);
  EXPECT_NEAR(step.lag_us, kDeadUs + kLagUs, 0.05);
  EXPECT_NEAR(step.settling_us, kDeadUs + kLagUs * std::log(50), 1);
}

TEST(Teach, FindsTheFrontEndAndTheCell) {
  twin::FeedOptions feed{.cell_type = "topcon", .front_end = kSlowFrontEnd};
  feed.front_end.load_output_ohm = 1.2e-3;
  feed.front_end.full_suns = 2.2;
  const Findings found = Commissioning(feed).teach(80).taught.findings;
  // A lag that is sampled at the end of each period is half a period shorter.
  const Response& response = found.front_end.response;
  EXPECT_NEAR(response.latency_us, 6, 1);
  EXPECT_NEAR(response.monitor_lag_us, 6 + 24.5 + 4.5, 1);
  EXPECT_NEAR(response.light_lag_us, 6 + 24.5 + 3.5, 1);
  EXPECT_NEAR(response.current_lag_us, 6 + 11.5 + 3.5, 0.5);
  EXPECT_NEAR(response.voltage_lag_us, 6 + 11.5 + 7.5, 0.5);
  EXPECT_NEAR(response.drive_suns, 0.625 * 2.2, 0.05);
  EXPECT_NEAR(found.front_end.load_output_ohm, 1.2e-3, 2e-5);

  const twin::CellParameters cell = twin::typical_cell(feed);
  const CellTruth truth = twin::solve_truth(cell, 25);
  EXPECT_LT(percent_off(found.sample.sweep.iv.isc_a, truth.isc_a), 2);  // The monitor is not calibrated yet.
  EXPECT_LT(percent_off(found.sample.sweep.iv.voc_v, truth.voc_v), 0.3);
  // Δn·(Δn + N) = ni²·exp(V/Vt)
  const double product = 8.3e9 * 8.3e9 * std::exp(truth.voc_v / 0.025693);
  const double density = std::sqrt(std::pow(cell.doping_per_cm3 / 2, 2) + product) - cell.doping_per_cm3 / 2;
  EXPECT_LT(percent_off(found.sample.sweep.charge.at_junction(1).charge_c,
                        1.602e-19 * cell.area_cm2 * cell.thickness_cm * density),
            4);
  EXPECT_FALSE(found.sample.breakdown_v);
}

TEST(Teach, KeepsABackContactCellOutOfBreakdown) {
  twin::FeedOptions feed{.cell_type = "hjt", .defect_rate = 0, .own_cell = twin::nominal_cell("hjt")};
  feed.own_cell->breakdown_v = 4;
  Commissioning station(feed);
  station.teach(60).calibrate();
  // The twin's breakdown current goes with the 12th power of the bias.
  EXPECT_NEAR(station.taught.findings.sample.breakdown_v.value_or(0), 4 * std::pow(0.01, 1 / 12.0), 0.1);
  EXPECT_LT(station.device.most_reverse_w, 2);
  const Json result = TwinStation(feed, station.taught.program.text, station.station).next();
  EXPECT_LT(result["reverse"]["voltage2_v"], -1.8);
  EXPECT_LT(result["reverse"]["current2_a"], 0.03);
}

TEST(Teach, TheChecksStaySharpOnASlowFrontEnd) {
  twin::FeedOptions feed{.cell_type = "topcon", .defect_rate = 0, .front_end = kSlowFrontEnd};
  const Json untaught = TwinStation(feed, default_program("topcon"), {"blank.toml", ""}).next();
  EXPECT_THAT(text_at(untaught, "not_measured.detail"), HasSubstr("run `manysuns teach`"));

  Commissioning station(feed);
  station.teach(80).calibrate();
  feed.fault_rate = 1;
  for (const std::string_view fault : twin::kFaults) {
    feed.fault = fault;
    TwinStation line(feed, station.taught.program.text, station.station);
    for (int cell = 0; cell < (fault == "lost_contact" ? 10 : 1); ++cell) {
      EXPECT_EQ(text_at(line.next(), "not_measured.cause"), fault);
    }
  }
}

TEST(Teach, AShortFlashOwnsUpToWhatItMissesOfAnUnevenCell) {
  for (const char* type : {"perc", "topcon"}) {
    Commissioning station({.cell_type = type});
    station.teach(25).calibrate();
    for (const char* defect : {"crack", "poor_probe"}) {
      const twin::FeedOptions feed{
          .cell_type = type, .defect_rate = 1, .defect = defect, .severity = twin::Severity{0.4, 0.8}};
      TwinStation line(feed, station.taught.program.text, station.station);
      for (int cell = 0; cell < 8; ++cell) {
        SCOPED_TRACE(fmt::format("{}, {}, cell {}", type, defect, cell));
        const Json result = line.next();
        if (!result["warnings"].empty()) continue;
        EXPECT_LE(result["turek"]["unevenness"], 0.1);
        EXPECT_NEAR(result["turek"]["rs_mpp_ohm"], result["truth"]["rs_mpp_ohm"],
                    4 * result["turek"]["sigma_rs_mpp_ohm"].get<double>());
      }
    }
  }
}

TEST(Teach, RefusesWithTheFigureThatIsInTheWay) {
  const auto refusal = [](const twin::FeedOptions& feed, double flash_ms = 100, const std::string& station = "") {
    return error_of([&] { Commissioning(feed, station).teach(flash_ms); });
  };
  using ::testing::ContainsRegex;
  EXPECT_THAT(refusal({.cell_type = "hjt"}, 15), ContainsRegex("needs [23][0-9] ms, and --flash-ms allows 15 ms"));
  EXPECT_THAT(refusal({.front_end = {.load_lag_s = 200e-6}}), ContainsRegex("load's voltage takes 7[0-9][0-9] µs"));
  EXPECT_THAT(refusal({.front_end = {.full_suns = 1.1}}), ContainsRegex("LEDs reach 1\\.0[0-9] suns"));
  EXPECT_THAT(refusal({.front_end = {.load_output_ohm = 5e-3}}), ContainsRegex("leaves 6[0-9] mV across"));
  EXPECT_THAT(refusal({.front_end = {.noise = 60}}), ContainsRegex("scatters by|too noisy"));
  EXPECT_THAT(refusal({}, 100, "[limits]\ncurrent_a = 15"), ContainsRegex("needs a current limit of 19"));
  EXPECT_THAT(refusal({}, 100, "[limits]\nforward_v = 0.7"), HasSubstr("admit 0.665 V"));
  for (const auto& [fault, message] : {std::pair("empty_nest", "empty_nest"),
                                       {"wrong_light", "LED channel 3 of 8"},
                                       {"interlock", "the interlock was open"},
                                       {"lost_contact", "probes"},
                                       {"temperature", "outside 15 to 35 °C"}}) {
    EXPECT_THAT(refusal({.fault_rate = 1, .fault = fault}), HasSubstr(message));
  }
}

TEST(Teach, LeavesTheUsersLinesInTheStationFile) {
  const Response response{.light_lag_us = 7.5, .load_margin_v = 0.04, .load_margin_a = 0.1};
  const std::string own =
      "# Hall 2\nname = 'line 3'  # by the door\n\n# Set by the electrician\n[limits]\ncurrent_a = 21\n";
  const std::string once = with_response({"s.toml", own}, response);
  EXPECT_THAT(once, HasSubstr(own));
  const std::string more = "\n# Added later\n[checks]\nlight_tolerance = 0.02\n";
  const std::string twice =
      with_response({"s.toml", once + more}, {.light_lag_us = 9, .load_margin_v = 1, .load_margin_a = 1});
  EXPECT_THAT(twice, AllOf(HasSubstr(own), HasSubstr(more), Not(HasSubstr("7.5"))));
  EXPECT_EQ(read_station({"s.toml", twice}).response->light_lag_us, 9);
  EXPECT_EQ(read_station({"s.toml", with_response({"s.toml", replaced(once, "[response]", "[ response ]")}, response)})
                .current_limit_a,
            21);
}

}  // namespace
}  // namespace manysuns::test
