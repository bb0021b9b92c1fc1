#include "quality/recipes/judge.h"
#include "sources/twin/truth.h"
#include "tests/common/helpers.h"
#include "tests/common/model_cell.h"
#include "tests/common/twin_station.h"

namespace manysuns::test {
namespace {

class EachCellType : public ::testing::TestWithParam<std::string_view> {
 protected:
  static std::string type() { return std::string(GetParam()); }
};
INSTANTIATE_TEST_SUITE_P(Twin, EachCellType, ::testing::ValuesIn(twin::kCellTypes),
                         [](const auto& each) { return std::string(each.param); });

TEST_P(EachCellType, OneFlashGivesTheSteadyState) {
  const twin::FeedOptions feed{.cell_type = type(), .seed = 5, .defect_rate = 0};
  TwinStation station(feed);
  for (int index = 0; index < 5; ++index) {
    const Json result = station.next();
    const Json& truth = result["truth"];
    EXPECT_GE(result["flash"]["intensities"], 32);
    EXPECT_LE(result["flash"]["duration_s"], type() == "perc" ? 0.025 : 0.038);
    EXPECT_LT(percent_off(number_at(result, "iv.isc_a"), truth["isc_a"]), 0.01);
    EXPECT_LT(percent_off(number_at(result, "iv.voc_v"), truth["voc_v"]), 0.03);
    EXPECT_LT(percent_off(number_at(result, "iv.pmp_w"), truth["pmp_w"]), 0.04);
    EXPECT_LT(percent_off(number_at(result, "stc.pmp_w"), truth["stc_pmp_w"]), 0.06);
    EXPECT_LT(percent_off(number_at(result, "turek.rs_mpp_ohm"), truth["rs_mpp_ohm"]), 0.7);

    const twin::Nest nest = twin::feed(feed, index);
    EXPECT_NEAR(result["reverse"]["voltage1_v"], -6, 0.02);
    EXPECT_LT(percent_off(number_at(result, "reverse.current2_a"), 12 * nest.cell.area_cm2 / nest.cell.shunt_ohm_cm2),
              3);
    const std::vector<RsPoint> points = points_of(station.evaluator.analysis());
    double sum = 0;
    for (const RsPoint& point : points) {
      const double true_ohm = twin::true_rs_ohm(nest.cell, nest.temperature_c, *point.suns, point.current_a);
      sum += std::pow((point.rs_ohm - true_ohm) / point.sigma_ohm, 2);
    }
    // The sigmas also allow for slow parts that a sound cell does not have.
    EXPECT_NEAR(std::sqrt(sum / static_cast<double>(points.size())), 0.9, 0.7);
  }
}

TEST_P(EachCellType, TheDefaultRecipeNamesEachDefect) {
  const Recipe recipe = read_recipe(SettingsText::built_in("recipes/" + type() + ".toml"));
  EXPECT_TRUE(judge(recipe, result_to_judge(TwinStation({.cell_type = type(), .defect_rate = 0}).next())).pass);
  for (const auto& [defect, value] : {std::pair("shunt", "reverse.current"),
                                      {"broken_fingers", "lr_rs.infinity_ohm"},
                                      {"poor_contact", "lr_rs.nondistributed_ohm"},
                                      {"low_lifetime", "stc.voc_v"},
                                      {"lost_area", "stc.isc_a"}}) {
    TwinStation station({.cell_type = type(), .defect_rate = 1, .defect = defect});
    for (int cell = 0; cell < 2; ++cell) {
      const Judgement judgement = judge(recipe, result_to_judge(station.next()));
      EXPECT_EQ(judgement.bin, "reject") << defect;
      // Broken fingers spread the junction's voltage as a crack does.
      const bool uneven =
          judgement.reasons.at(0).value.starts_with("turek.unevenness") && defect == std::string("broken_fingers");
      EXPECT_THAT(judgement.reasons.at(uneven ? 1 : 0).value, StartsWith(value));
    }
  }
}

TEST_P(EachCellType, EachFaultOfTheStationGivesItsOwnCause) {
  for (const std::string_view fault : twin::kFaults) {
    TwinStation station({.cell_type = type(), .fault_rate = 1, .fault = std::string(fault)});
    for (int cell = 0; cell < (fault == "lost_contact" ? 12 : 2); ++cell) {
      const Json result = station.next();
      EXPECT_EQ(text_at(result, "not_measured.cause"), fault) << result["not_measured"];
      EXPECT_TRUE(result["stc"]["pmp_w"].is_null());
    }
  }
}

// They are all that is left of a cell whose station is killed just after its verdict.
TEST(Twin, TheDetailsAtTheVerdictHaveEveryKeyOfAResult) {
  TwinStation station({});
  const Json whole = station.next();
  const Json early = details_json(station.evaluator.begin(station.capture, {}));
  for (const auto& [key, value] : whole.items()) EXPECT_TRUE(early.contains(key)) << key;
  EXPECT_TRUE(early["single_diode"]["n"].is_null());
  EXPECT_THAT(early["warnings"].back().get<std::string>(), HasSubstr("before the analysis was complete"));
}

TEST(Twin, OneSeedGivesOneSeriesOfCells) {
  TwinStation first({.seed = 7});
  const Json cell = first.next();
  EXPECT_EQ(cell, TwinStation({.seed = 7}).next());
  EXPECT_NE(cell["truth"], first.next()["truth"]);
  EXPECT_NE(cell["truth"], TwinStation({.seed = 8}).next()["truth"]);
}

// The reference strips have more slices than the twin, so their Rs differs a little.
TEST(Twin, ItsSteadyStateIsThatOfTheStripsThatNgspiceSolved) {
  for (const auto& [type, name] : {std::pair("perc", "strip-perc"), {"topcon", "noisy-topcon"}, {"hjt", "strip-hjt"}}) {
    const CellTruth twin = twin::solve_truth(twin::nominal_cell(type), 25);
    const Json truth = reference_truth(name);
    EXPECT_LT(percent_off(twin.isc_a, truth["iv"]["isc_a"]), 1e-3);
    EXPECT_LT(percent_off(twin.voc_v, truth["iv"]["voc_v"]), 1e-3);
    EXPECT_LT(percent_off(twin.pmp_w, truth["iv"]["pmp_w"]), 0.02);
    EXPECT_LT(percent_off(twin.rs_mpp_ohm, truth["rs_mpp_ohm"]), 0.5);
  }
}

}  // namespace
}  // namespace manysuns::test
