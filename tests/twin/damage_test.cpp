#include <map>
#include <set>

#include "quality/charts/monitor.h"
#include "quality/recipes/judge.h"
#include "sources/twin/truth.h"
#include "tests/common/helpers.h"
#include "tests/common/model_cell.h"
#include "tests/common/twin_station.h"

namespace manysuns::test {
namespace {

Recipe default_recipe(const std::string& type) {
  return read_recipe(SettingsText::built_in("recipes/" + type + ".toml"));
}

twin::FeedOptions damaged(std::string_view type, std::string_view defect, double severity, std::uint64_t seed = 1) {
  return {.cell_type = std::string(type),
          .seed = seed,
          .defect_rate = 1,
          .defect = std::string(defect),
          .severity = twin::Severity{severity, severity}};
}

class DamagedCell : public ::testing::TestWithParam<std::string_view> {};
INSTANTIATE_TEST_SUITE_P(Twin, DamagedCell, ::testing::ValuesIn(twin::kCellTypes),
                         [](const auto& each) { return std::string(each.param); });

TEST_P(DamagedCell, IsRightWithinItsSigmaOrSaysWhyNot) {
  std::uint64_t seed = 0;
  for (const std::string_view defect : twin::kDefects) {
    for (const double severity : {0.4, 0.7, 1.0}) {
      SCOPED_TRACE(fmt::format("{} at {}", defect, severity));
      const Json result = TwinStation(damaged(GetParam(), defect, severity, ++seed)).next();
      ASSERT_TRUE(result["not_measured"].is_null()) << result["not_measured"];
      const double pmp_w = result["truth"]["pmp_w"];
      EXPECT_NEAR(result["iv"]["pmp_w"], pmp_w, 5e-4 * pmp_w + 3 * result["iv"]["sigma_pmp_w"].get<double>());
      if (const auto rs_ohm = number_at(result, "turek.rs_mpp_ohm")) {
        EXPECT_NEAR(*rs_ohm, result["truth"]["rs_mpp_ohm"], 4 * result["turek"]["sigma_rs_mpp_ohm"].get<double>());
      } else {
        EXPECT_THAT(result["warnings"].dump(), HasSubstr("Rs"));
      }
    }
  }
}

TEST_P(DamagedCell, ACrackIsRejectedAsUnevenAndBlamedOnRs) {
  for (const std::string_view defect : {"crack", "poor_probe"}) {
    for (const double severity : {0.8, 0.9, 1.0}) {
      SCOPED_TRACE(fmt::format("{} at {}", defect, severity));
      const Json result = TwinStation(damaged(GetParam(), defect, severity)).next();
      const Judgement judgement = judge(default_recipe(std::string(GetParam())), result_to_judge(result));
      EXPECT_EQ(judgement.bin, "reject");
      EXPECT_THAT(judgement.reasons.at(0).value, StartsWith("turek.unevenness"));
      if (const auto series = number_at(result, "ff_losses.series")) {
        EXPECT_GT(*series, 2 * number_at(result, "ff_losses.recombination").value());
      }
    }
  }
}

TEST_P(DamagedCell, ASoundOneGivesNoWarningAndEachMethodItsSteadyValue) {
  const twin::FeedOptions feed{.cell_type = std::string(GetParam()), .defect_rate = 0};
  TwinStation station(feed);
  for (int index = 0; index < 4; ++index) {
    const Json result = station.next();
    EXPECT_THAT(result["warnings"], IsEmpty()) << result["warnings"];
    EXPECT_LT(result["turek"]["unevenness"], 0.025);

    const twin::Nest nest = twin::feed(feed, index);
    const auto true_ohm = [&](double suns, double current_a) {
      return twin::true_rs_ohm(nest.cell, nest.temperature_c, suns, current_a);
    };
    const double isc_a = result["iv"]["isc_a"];
    const double imp_a = result["iv"]["imp_a"];
    const double aberle_ohm = true_ohm(1, imp_a) + true_ohm(0, imp_a - isc_a) * (isc_a - imp_a) / imp_a;
    for (const auto& [name, wanted_ohm] : {std::pair("wolf_rauschenbach", true_ohm(1, imp_a)),
                                           {"aberle", aberle_ohm},
                                           {"aberle_dark", true_ohm(0, -isc_a)},
                                           {"dicker", aberle_ohm - true_ohm(0, -isc_a) * (isc_a - imp_a) / imp_a}}) {
      EXPECT_LT(percent_off(number_at(result["methods"][name], "rs_ohm"), wanted_ohm), 2) << name;
    }
    EXPECT_LT(percent_off(number_at(result, "wafer.lifetime_s"), twin::true_lifetime_s(nest.cell, nest.temperature_c)),
              2);
    EXPECT_LT(percent_off(number_at(result, "wafer.doping_per_cm3"), nest.cell.doping_per_cm3), 15);
  }
}

TEST(DamagedTwin, ACellThatIsSurelyTooWeakIsRejectedEvenIfItsStaircasesLeaveTheRange) {
  for (const char* type : {"perc", "hjt"}) {
    twin::FeedOptions feed{.cell_type = type, .defect_rate = 0, .own_cell = twin::nominal_cell(type)};
    feed.own_cell->nondistributed_ohm_cm2 = 7;
    TwinStation station(feed);
    station.device.flash(station.capture);
    const CellResult unmeasured = station.evaluator.begin(station.capture, {});
    ASSERT_TRUE(unmeasured.not_measured);
    const CellResult curve = station.evaluator.salvage(unmeasured).value();
    EXPECT_NEAR(curve.value("stc.pmp_w").value(), station.capture.truth->stc_pmp_w,
                curve.value("stc.sigma_pmp_w").value());
    EXPECT_TRUE(is_surely_too_weak(default_recipe(type), curve));
    EXPECT_EQ(judge(default_recipe(type), curve).bin, "reject");
    EXPECT_FALSE(
        is_surely_too_weak(read_recipe({"lax.toml", "name = 'lax'\n[[limit]]\nvalue = 'stc.pmp_w'\nmin = 1"}), curve));
  }
  for (const std::string_view fault : twin::kFaults) {
    TwinStation station({.fault_rate = 1, .fault = std::string(fault)});
    station.device.flash(station.capture);
    EXPECT_FALSE(station.evaluator.salvage(station.evaluator.begin(station.capture, {}))) << fault;
  }
}

TEST(TwinWafer, TheChartsPutADriftDownToItsCause) {
  const spc::MonitorOptions options{.subgroup = 4, .baseline = 10};
  const auto chart = [](spc::Monitor& monitor, const twin::FeedOptions& feed, int cells) {
    TwinStation station(feed);
    std::set<std::string> moved;
    for (int cell = 0; cell < cells; ++cell) {
      Json result = station.next();
      result.update({{"seq", cell}, {"measured", true}, {"pass", true}});
      for (const Json& signal : monitor.add(result)) {
        if (signal["chart"] != "s") moved.insert(text_at(signal, "value"));
      }
    }
    return moved;
  };
  spc::Monitor baseline(options, 1);
  chart(baseline, {.cell_type = "topcon", .defect_rate = 0}, 40);
  const std::map<std::string, std::string> causes{
      {"lifetime", "wafer.j0_a_per_cm2"}, {"bulk", "wafer.bulk_rate_per_s"}, {"doping", "wafer.doping_per_cm3"}};
  for (const auto& [drift, cause] : causes) {
    spc::Monitor monitor(options, baseline.save());
    const auto moved =
        chart(monitor, {.cell_type = "topcon", .seed = 2, .defect_rate = 0, .drift = drift, .drift_size = 0.4}, 12);
    EXPECT_EQ(moved.contains("stc.voc_v"), drift != "doping") << drift;
    for (const auto& [other, value] : causes)
      EXPECT_EQ(moved.contains(value), value == cause) << drift << ": " << value;
  }
}

}  // namespace
}  // namespace manysuns::test
