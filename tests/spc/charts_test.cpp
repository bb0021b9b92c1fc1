#include <random>

#include "files/curves/column_reading.h"
#include "quality/charts/chart.h"
#include "quality/charts/monitor.h"
#include "quality/charts/rules.h"
#include "quality/charts/statistics.h"
#include "tests/common/helpers.h"

namespace manysuns::test {
namespace {

TEST(Factors, AgreeWithTheClosedFormsAndTheTables) {
  EXPECT_NEAR(spc::range_factors(2).mean, 2 / std::sqrt(M_PI), 1e-6);
  EXPECT_NEAR(spc::range_factors(2).sigma, std::sqrt(2 - 4 / M_PI), 1e-5);
  EXPECT_NEAR(spc::range_factors(5).mean, 2.326, 5e-4);
  EXPECT_NEAR(spc::range_factors(5).sigma, 0.864, 5e-4);
  EXPECT_NEAR(spc::deviation_factors(2).mean, std::sqrt(2 / M_PI), 1e-12);
  // After a long baseline this is the binomial: 10 or more of 10 at one half has a chance of 1/1024.
  EXPECT_EQ(spc::most_rejects(500'000, 1'000'000, 10, 0.001), 9U);
  EXPECT_EQ(spc::most_rejects(500'000, 1'000'000, 10, 0.0009), 10U);
}

TEST(NelsonsRules, EachFiresOnItsPatternAndNotAPointEarlier) {
  const auto repeated = [](std::vector<double> motif, std::size_t count) {
    for (std::size_t i = 0; motif.size() < count; ++i) motif.push_back(motif[i]);
    return motif;
  };
  const std::vector<std::vector<double>> patterns{
      {2.9, -3.1},   repeated({0.1}, 9),          {-1, -0.5, 0, 0.2, 0.4, 0.6}, repeated({0, 0.1}, 14),
      {2.1, 0, 2.1}, {-1.1, -1.1, 0, -1.1, -1.1}, repeated({0.9}, 15),          repeated({1.1, -1.1}, 8)};
  for (int rule = 1; rule <= 8; ++rule) {
    const std::span<const double> pattern = patterns[rule - 1];
    EXPECT_TRUE(spc::rule_fires(rule, pattern)) << rule;
    EXPECT_FALSE(spc::rule_fires(rule, pattern.first(pattern.size() - 1))) << rule;
  }
}

TEST(Charts, IndividualsEwmaAndFractionsByHand) {
  const std::vector<double> values{10, 12, 10, 12, 10, 12, 20};
  const Json chart = spc::make_chart(values, {.baseline = 6, .usl = 17});
  EXPECT_NEAR(chart["ucl"], 11 + 3 * 2 / 1.12838, 1e-4);
  EXPECT_NEAR(chart["cpk"], 6 / (3 * 2 / 1.12838), 1e-4);
  EXPECT_NEAR(chart["ppk"], 6 / (3 * std::sqrt(1.2)), 1e-9);
  EXPECT_TRUE(chart["cp"].is_null());
  EXPECT_EQ(chart["signals"], Json::parse(R"([{"subgroup": 7, "rule": 1}])"));
  EXPECT_EQ(chart["spread"]["signals"], chart["signals"]);
  EXPECT_NEAR(spc::make_chart(values, {.kind = "ewma", .baseline = 6})["ucl"], 11 + 2 / 1.12838, 1e-4);

  std::vector<double> passes(200, 1);
  for (std::size_t i = 0; i < passes.size(); i += 10) passes[i] = 0;
  EXPECT_NEAR(spc::make_chart(passes, {.kind = "p", .subgroup = 100})["lcl"], 0.9 - 3 * 0.03, 1e-12);
  EXPECT_THAT(error_of([&] { spc::make_chart(values, {.subgroup = 5}); }), HasSubstr("the baseline needs 2"));
}

TEST(Charts, ThePistonRingsAgreeWithTheTextbook) {
  SKIP_WITHOUT_MEASURED_DATA();
  const Json chart = spc::make_chart(
      read_columns(tables::load_source(measured_path("control-charts/pistonrings.txt")), {{"Diameter"}}).columns.at(0),
      {.subgroup = 5, .baseline = 25, .lsl = 73.95, .usl = 74.05});
  EXPECT_NEAR(chart["lcl"], 73.98805, 1e-5);
  EXPECT_NEAR(chart["cpk"], 1.66, 0.005);
}

TEST(Gauge, ByHand) {
  const spc::Gauge gauge = spc::study_gauge(std::vector{9.0, 10.0, 11.0}, 9, 60);
  EXPECT_DOUBLE_EQ(gauge.cg, 2);
  EXPECT_DOUBLE_EQ(gauge.cgk, 5.0 / 3);
}

TEST(Monitor, FreezesItsLimitsSignalsOnceAndGoesOnFromASave) {
  std::mt19937_64 engine(1);
  std::normal_distribution<double> noise;
  spc::Monitor monitor({}, 1);
  monitor.chart({"stc.pmp_w", "stc.ff"});
  std::vector<std::string> messages;
  double frozen_ucl = 0;
  for (int seq = 1; seq <= 4000; ++seq) {
    const Json result{{"seq", seq},
                      {"measured", true},
                      {"pass", seq <= 3000 || seq % 4 != 0},
                      {"stc", {{"pmp_w", noise(engine) - (seq > 2000 ? 2 : 0)}}}};
    for (const Json& signal : monitor.add(result)) {
      messages.push_back(text_at(signal, "chart") + ": " + text_at(signal, "message"));
      EXPECT_LT(signal["point"], signal["lcl"]);
      if (signal["chart"] != "ewma") continue;
      // A weight of 0.2 gives a third of the sigma of a mean, which is 1/5 here; the baseline has 40 subgroups.
      EXPECT_NEAR(signal["ucl"].get<double>() - signal["center"].get<double>(), 4.5 / 5 * std::sqrt(1.0 / 9 + 1.0 / 40),
                  0.03);
    }
    if (seq == 1000) frozen_ucl = monitor.state().tracks[0].ucl;
    if (seq == 2000) {
      EXPECT_THAT(messages, IsEmpty());
    }
    if (seq % 777 == 0) monitor = spc::Monitor({}, Json::parse(to_text(monitor.save())));
  }
  EXPECT_NEAR(frozen_ucl, 4.5 / 5, 0.15);
  EXPECT_EQ(monitor.state().tracks[0].ucl, frozen_ucl);
  EXPECT_THAT(messages, ::testing::UnorderedElementsAre("xbar: stc.pmp_w has moved down",
                                                        "ewma: stc.pmp_w has moved down", "p: yield has fallen"));
}

}  // namespace
}  // namespace manysuns::test
