#include "quality/recipes/suggest.h"

#include <boost/random/normal_distribution.hpp>

#include <random>

#include "quality/recipes/judge.h"
#include "tests/common/helpers.h"
#include "tests/common/property.h"

namespace manysuns::test {
namespace {

CellResult cell_with(double pmp_w, double nondistributed_ohm) {
  CellResult cell;
  cell.analysis.values[*find_value("stc.pmp_w")] = pmp_w;
  cell.analysis.values[*find_value("lr_rs.nondistributed_ohm")] = nondistributed_ohm;
  return cell;
}

TEST(SuggestedRecipes, LieFiveSigmasOutHoweverBadTheBadCellsAre) {
  for_all([] {
    std::mt19937_64 engine(pick(0, 1'000'000));
    boost::random::normal_distribution<double> normal;
    const double pmp_w = pick_log(0.02, 700);
    const double sigma = pick_real(0.003, 0.02);
    const int bad_cells = pick(0, 120);
    RecipeSuggester suggester;
    for (int index = 0; index < 400; ++index) {
      const double harm = index < bad_cells ? 8 + 30.0 * index / bad_cells : 0;
      suggester.add(
          cell_with(pmp_w * (1 + sigma * (normal(engine) - harm)), 1e-3 * std::exp(0.06 * (normal(engine) + harm))));
    }
    const Recipe recipe = read_recipe({"r.toml", suggester.suggest("a \"lot\"", 5)});
    RC_ASSERT(recipe.limits.size() == 2U);
    RC_ASSERT(recipe.bins.size() >= 3U && recipe.bins.size() <= 12U);
    RC_ASSERT(judge(recipe, cell_with(pmp_w * (1 - 3.7 * sigma), 1e-3 * std::exp(0.06 * 3.7))).pass);
    RC_ASSERT(judge(recipe, cell_with(pmp_w * 1.09, 1e-3)).pass);
    RC_ASSERT(!judge(recipe, cell_with(pmp_w * 2, 1e-3)).pass);
    RC_ASSERT(judge(recipe, cell_with(pmp_w * (1 - 6.5 * sigma), 1e-3)).bin == "reject");
    RC_ASSERT(judge(recipe, cell_with(pmp_w, 1e-3 * std::exp(0.06 * 6.5))).bin == "reject");
  });
}

TEST(SuggestedRecipes, PassALotOfEqualCellsAndIgnoreThoseNotMeasured) {
  RecipeSuggester suggester;
  for (int index = 0; index < 30; ++index) suggester.add({.not_measured = NotMeasured{Fault::kEmptyNest}});
  EXPECT_THAT(error_of([&] { return suggester.suggest("lot", 5); }), HasSubstr("and there are 0"));
  for (int index = 0; index < 30; ++index) suggester.add(cell_with(8, 1e-3));
  EXPECT_TRUE(judge(read_recipe({"r.toml", suggester.suggest("lot", 5)}), cell_with(7.99, 1.02e-3)).pass);
}

}  // namespace
}  // namespace manysuns::test
