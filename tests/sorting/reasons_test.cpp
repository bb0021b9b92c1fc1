#include <random>
#include <set>

#include "quality/recipes/judge.h"
#include "quality/recipes/tally.h"
#include "results/history.h"
#include "results/result_json.h"
#include "results/wording.h"
#include "tests/common/helpers.h"

namespace manysuns::test {
namespace {

using Kind = Reason::Kind;

/// A sound PERC cell, but for `changes`.
CellResult perc_cell(const Json& changes) {
  Json json = Json::parse(R"({
    "stc": {"isc_a": 13.6, "voc_v": 0.689, "ff": 0.808, "pmp_w": 7.56},
    "turek": {"rs_mpp_ohm": 0.00165, "unevenness": 0.014, "rp_ohm": 60},
    "lr_rs": {"nondistributed_ohm": 0.00117, "infinity_ohm": 0.00048},
    "reverse": {"voltage1_v": -6, "current1_a": 0.1, "voltage2_v": -12, "current2_a": 0.2},
    "ff_losses": {"series": 0.03, "shunt": 0.0006, "recombination": 0.007}})");
  json.update(changes, true);
  return result_to_judge(json);
}

std::string cause_by(const std::string& limits, const char* changes) {
  const auto cause = judge(read_recipe({"r.toml", "limit = [" + limits + "]"}), perc_cell(Json::parse(changes))).cause;
  return std::string(cause ? name_of(*cause) : "none");
}

TEST(Causes, ALimitOnASymptomAloneIsTracedToTheLossThatExplainsIt) {
  const auto cause = [](const char* changes) { return cause_by(R"({ value = "stc.ff", min = 0.8 })", changes); };
  EXPECT_EQ(cause("{}"), "none");
  EXPECT_EQ(cause(R"({"stc": {"ff": 0.78}})"), "other");
  EXPECT_EQ(cause(R"({"stc": {"ff": 0.78}, "ff_losses": {"shunt": 0.03}})"), "shunt");
  EXPECT_EQ(cause(R"({"stc": {"ff": 0.78}, "ff_losses": {"recombination": 0.035}})"), "recombination");
  EXPECT_EQ(cause(R"({"stc": {"ff": 0.78}, "ff_losses": {"series": 0.058}, "lr_rs": {"nondistributed_ohm": 0.0026}})"),
            "contacts");
  EXPECT_EQ(cause(R"({"stc": {"ff": 0.78}, "ff_losses": {"series": 0.058}, "lr_rs": {"infinity_ohm": 0.0014}})"),
            "fingers");
  EXPECT_EQ(cause(R"({"stc": {"ff": 0.75}, "turek": {"unevenness": 0.4}})"), "uneven");
  // A loss that is far too small for the shortfall is no cause.
  EXPECT_EQ(cause(R"({"stc": {"ff": 0.7}, "ff_losses": {"shunt": 0.005}})"), "other");
}

TEST(Causes, ALeakThatGrowsFasterThanTheVoltageIsABreakdown) {
  const std::string limit = R"({ value = "reverse.current2_a", max = 1.5 })";
  EXPECT_EQ(cause_by(limit, R"({"reverse": {"current1_a": 2, "current2_a": 4}})"), "shunt");
  EXPECT_EQ(cause_by(limit, R"({"reverse": {"current2_a": 4}})"), "breakdown");
}

TEST(Causes, AMissingInputIsNoDefectAndAValueOnItsBetterSideNamesNone) {
  const std::string limit = R"({ value = "inputs.colour", max = 2 })";
  EXPECT_EQ(cause_by(limit, "{}"), "none");
  EXPECT_EQ(cause_by(limit, R"({"inputs": {"colour": 3}})"), "input");
  EXPECT_EQ(cause_by(R"({ value = "stc.isc_a", max = 13 })", "{}"), "other");
}

class RandomCells : public ::testing::Test {
 protected:
  CellResult draw() {
    const auto about = [&](double usual, double spread) {
      return engine() % 12 == 0 ? Json() : Json(usual * std::exp(std::normal_distribution(0.0, spread)(engine)));
    };
    CellResult cell =
        perc_cell({{"stc", {{"isc_a", about(13.6, 0.02)}, {"voc_v", about(0.689, 0.01)}, {"pmp_w", about(7.56, 0.03)}}},
                   {"lr_rs", {{"nondistributed_ohm", about(0.00117, 0.2)}, {"infinity_ohm", about(0.00048, 0.3)}}},
                   {"reverse", {{"current2_a", about(0.2, 1.5)}}}});
    if (engine() % 15 == 0) cell.not_measured = NotMeasured{Fault::kLostContact, "at 3 ms: check the probes"};
    return cell;
  }

  std::mt19937 engine{1};
  Recipe recipe = read_recipe(SettingsText::built_in("recipes/perc.toml"));
};

TEST_F(RandomCells, TheOrderOfTheLimitsNeverChangesTheCause) {
  std::set<std::optional<Cause>> seen;
  for (int round = 0; round < 500; ++round) {
    const CellResult cell = draw();
    const Judgement judgement = judge(recipe, cell);
    EXPECT_EQ(judgement.cause.has_value(), judgement.bin == "reject");
    std::ranges::shuffle(recipe.limits, engine);
    EXPECT_EQ(judge(recipe, cell).cause, judgement.cause);
    seen.insert(judgement.cause);
  }
  EXPECT_GE(seen.size(), 6U);
}

TEST_F(RandomCells, ReasonsComeBackFromAVerdictAndFromTheSentencesOfAnEarlierRelease) {
  std::set<Kind> kinds;
  for (int round = 0; round < 500; ++round) {
    const Verdict verdict{.judgement = judge(recipe, draw())};
    Json stored = Json::parse(verdict_text(verdict));
    EXPECT_EQ(read_verdict(stored).judgement.reasons, verdict.judgement.reasons);
    EXPECT_EQ(read_verdict(stored).judgement.cause, verdict.judgement.cause);
    stored.erase("typed_reasons");
    const std::vector<Reason> parsed = read_verdict(stored).judgement.reasons;
    EXPECT_EQ(Json(reason_texts(parsed)), stored["reasons"]);
    for (const Reason& reason : parsed) kinds.insert(reason.kind);
  }
  EXPECT_THAT(kinds, ::testing::IsSupersetOf({Kind::kTooLow, Kind::kTooHigh, Kind::kMissing, Kind::kNotMeasured}));
}

TEST_F(RandomCells, AHistoryThatIsSavedAndLoadedAtAnyCellGoesOnAsIfItWereNot) {
  History unbroken;
  History restarted;
  std::string product;
  for (std::int64_t seq = 1; seq <= 500; ++seq) {
    if (engine() % 10 == 0) product = std::string(1, "AB"[engine() % 2]);
    const CellResult cell = draw();
    const Verdict verdict{.seq = seq,
                          .measured = !cell.not_measured,
                          .judgement = judge(recipe, cell),
                          .product = product,
                          .check = engine() % 20 == 0};
    unbroken.add(verdict);
    restarted = History::load(restarted.save());
    restarted.add(read_verdict(Json::parse(verdict_text(verdict))));
    ASSERT_EQ(restarted, unbroken);
  }
}

TEST(Tallies, AValueThatARejectMerelyLacksIsNotBlamed) {
  Tally tally;
  tally.add_blame({.reasons = {{Kind::kTooHigh, "turek.unevenness"}, {Kind::kMissing, "lr_rs.infinity_ohm"}},
                   .cause = Cause::kUneven});
  EXPECT_EQ(tally.json()["reasons"], Json({{"turek.unevenness", 1}}));
  EXPECT_EQ(tally.json()["causes"], Json({{"uneven", 1}}));
}

}  // namespace
}  // namespace manysuns::test
