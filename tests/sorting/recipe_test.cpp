#include "quality/recipes/judge.h"
#include "results/result_json.h"
#include "tests/common/helpers.h"
#include "tests/common/property.h"

namespace manysuns::test {
namespace {

constexpr const char* kRecipe = R"(name = "test"
bin_by = "stc.pmp_w"
guard_sigmas = 2
[[limit]]
value = "turek.rs_mpp_ohm"
max = 0.002
uncertainty = 3e-5
[[bin]]
name = "low"
min = 7
max = 7.5
[[bin]]
name = "high"
min = 7.5
max = 8
)";

Recipe recipe_of(const std::string& text) { return read_recipe({"r.toml", text}); }

Judgement judge_cell(const Json& pmp_w, const Json& rs_ohm) {
  return judge(recipe_of(kRecipe), result_to_judge({{"stc", {{"pmp_w", pmp_w}}},
                                                    {"turek", {{"rs_mpp_ohm", rs_ohm}, {"sigma_rs_mpp_ohm", 4e-5}}}}));
}

TEST(Recipes, ABinHoldsItsLowerEdgeAndNotItsUpper) {
  EXPECT_EQ(judge_cell(7, 1e-3).bin, "low");
  EXPECT_EQ(judge_cell(7.5, 1e-3).bin, "high");
  EXPECT_THAT(judge_cell(8.25, 1e-3).reasons, ElementsAre("stc.pmp_w is 8.25, outside the bins, which end at 8"));
}

TEST(Recipes, AReasonNamesTheValueAndItsLimit) {
  const Judgement judgement = judge_cell(7.2, 2.0000001e-3);
  EXPECT_EQ(judgement.bin, "reject");
  EXPECT_THAT(judgement.reasons, ElementsAre("turek.rs_mpp_ohm is 0.0020000001, above the maximum of 0.002"));
}

TEST(Recipes, TheGuardBandJoinsTheStatedAndTheMeasuredUncertainty) {
  // Twice the root of 3² + 4² is 10.
  EXPECT_TRUE(judge_cell(7.2, 1.899e-3).pass);
  EXPECT_THAT(judge_cell(7.2, 1.901e-3).reasons, ElementsAre(HasSubstr("within the guard band of 0.0001")));
}

TEST(Recipes, ACellPassesOnlyWithEveryValueKnownAndInside) {
  for_all([] {
    const Json pmp_w = pick(0, 4) == 0 ? Json() : Json(pick_real(6.5, 8.5));
    const Json rs_ohm = pick(0, 4) == 0 ? Json() : Json(pick_real(1e-3, 2.5e-3));
    const bool broken = (pmp_w.is_number() && (pmp_w < 7 || pmp_w >= 8)) || (rs_ohm.is_number() && rs_ohm > 1.9e-3);
    const bool known = pmp_w.is_number() && rs_ohm.is_number();
    const Judgement judgement = judge_cell(pmp_w, rs_ohm);
    RC_ASSERT(judgement.pass == (known && !broken));
    RC_ASSERT(judgement.pass == judgement.reasons.empty());
    RC_ASSERT((judgement.bin == "reject") == broken);
    RC_ASSERT((judgement.bin == "retest") == (!known && !broken));
  });
}

Judgement judge_in_doubt(double pmp_w, double rs_ohm, Doubt groups) {
  CellResult result = result_to_judge({{"stc", {{"pmp_w", pmp_w}}}, {"turek", {{"rs_mpp_ohm", rs_ohm}}}});
  result.analysis.add({.code = "guessed_unit", .in_doubt = groups, .text = "A guess."});
  // By way of the stored form, as `resort` gets it.
  return judge(recipe_of(kRecipe), result_to_judge(details_json(result)));
}

TEST(Recipes, AValueInDoubtNeitherPassesNorRejects) {
  EXPECT_EQ(judge_in_doubt(7.2, 1e-3, Doubt::kShunt | Doubt::kVoc).bin, "low");
  for (const Doubt groups : {Doubt::kPower, Doubt::kStc, Doubt::kResistance, Doubt::kEverything})
    EXPECT_EQ(judge_in_doubt(7.2, 1e-3, groups).bin, "retest");
  EXPECT_EQ(judge_in_doubt(7.2, 9e-3, Doubt::kResistance).bin, "retest");
  EXPECT_EQ(judge_in_doubt(7.2, 9e-3, Doubt::kPower).bin, "reject");
}

TEST(Recipes, ACellThatWasNotMeasuredNeverPasses) {
  const CellResult result = result_to_judge(
      {{"stc", {{"pmp_w", 7.2}}}, {"turek", {{"rs_mpp_ohm", 1e-3}}}, {"not_measured", {{"cause", "clipping"}}}});
  EXPECT_FALSE(judge(recipe_of(kRecipe), result).pass);
  EXPECT_EQ(judge(recipe_of(kRecipe), result).bin, "retest");
}

TEST(Recipes, EachMistakeIsNamedWithItsLine) {
  for (const auto& [from, to, message] : std::vector<std::array<const char*, 3>>{
           {"max = 0.002", "maks = 0.002", "r.toml:6: unknown key \"maks\""},
           {"max = 0.002", "max = \"2 mOhm\"", "r.toml:6: max must be a number"},
           {"max = 0.002", "max = nan", "r.toml:6: max must be a number"},
           {"max = 0.002", "max = 0,002", "decimal point"},
           {"turek.rs_mpp_ohm", "turek.rs", "r.toml:5: \"turek.rs\" is no value of a result; try one of: "},
           {"min = 7.5", "min = 7.4", R"(r.toml:14: bins "low" and "high" overlap from 7.4 to 7.5)"},
           {"min = 7.5", "min = 7.6", R"(r.toml:14: bins "low" and "high" leave a gap from 7.5 to 7.6)"},
           {"max = 8", "max = 6", "r.toml:14: min, 7.5, must be below max, 6"},
           {"\"high\"", "\"reject\"", "r.toml:13: there is already a bin \"reject\""},
           {"stc.pmp_w", "stc.efficiency", "r.toml:10: stc.efficiency is a fraction: write 0.07, not 7"},
           {"name = \"test\"", "format = 3", "r.toml:1: format 3 is from a newer release"}}) {
    EXPECT_THAT(error_of([text = replaced(kRecipe, from, to)] { recipe_of(text); }), HasSubstr(message));
  }
  EXPECT_THAT(error_of([] { recipe_of(""); }), HasSubstr("every cell would pass"));
}

TEST(Recipes, AllMistakesComeAtOnce) {
  EXPECT_THAT(error_of([] { recipe_of(replaced(kRecipe, "max =", "top =")); }),
              AllOf(HasSubstr("r.toml:6:"), HasSubstr("r.toml:11:"), HasSubstr("r.toml:15:")));
}

TEST(Recipes, DeepNestingIsRefused) {
  std::string dotted;
  for (int i = 0; i < 100'000; ++i) dotted += "a.";
  EXPECT_THAT(error_of([&] { recipe_of(dotted + "a = 1"); }), HasSubstr("limit"));
  EXPECT_THAT(error_of([] { recipe_of("a = " + std::string(100'000, '[')); }), HasSubstr("depth"));
}

}  // namespace
}  // namespace manysuns::test
