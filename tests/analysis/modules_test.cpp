// Modules as real testers see them: unequal cells, bypass diodes, few points and noise that is correlated.
#include <fmt/core.h>

#include "tests/analysis/model_module.h"
#include "tests/common/helpers.h"
#include "tests/common/model_cell.h"

namespace manysuns::test {
namespace {

/// Half the cells of each group are a little better than the others, and up to three cells have lost a part.
ModelModule weathered_module(std::mt19937_64& random) {
  const auto between = [&](double low, double high) { return std::uniform_real_distribution(low, high)(random); };
  ModelModule module{.cell_rp_ohm = between(8, 60), .rs_ohm = between(0.3, 1.2)};
  for (auto half = module.photocurrent_a.begin(); half != module.photocurrent_a.end(); half += 10) {
    std::fill_n(half, 10, 9 * between(0.99, 1.01));
  }
  for (auto weak = static_cast<int>(between(0, 4)); weak > 0; --weak) {
    module.photocurrent_a[static_cast<std::size_t>(between(0, 6)) * 10] *= between(0.8, 0.99);
  }
  return module;
}

TEST(Modules, EqualCellsGiveTheirOwnRs) {
  std::mt19937_64 random(1);
  const ModelModule module;
  EXPECT_LT(percent_off(module.truth().rs_ohm, module.rs_ohm), 0.05);
  const Analysis analysis =
      analyze(ModelTracer{.points = 60, .start = 0, .noise_v = 0, .noise_a = 0, .drift_v = 0}.measure(module, random));
  EXPECT_LT(percent_off(analysis.turek.rs_mpp_ohm, module.rs_ohm), 0.1);
  EXPECT_LT(percent_off(analysis.turek.rp_ohm, 60 * module.cell_rp_ohm), 1);
  EXPECT_EQ(analysis.turek.rs_source, RsSource::kOnePair);
  EXPECT_THAT(warnings_of(analysis), IsEmpty());
}

class ModuleTracers : public ::testing::TestWithParam<ModelTracer> {};

TEST_P(ModuleTracers, EveryModuleConvergesAndTwoSigmasCoverMostErrors) {
  constexpr int kModules = 150;
  std::mt19937_64 random(7);
  int covered = 0;
  double pmp_squares = 0;
  std::vector<double> sigmas;
  for (int k = 0; k < kModules; ++k) {
    const ModelModule module = weathered_module(random);
    const auto truth = module.truth();
    const Analysis analysis = analyze(GetParam().measure(module, random));
    ASSERT_EQ(analysis.turek.stop, TurekStop::kConverged) << k;
    ASSERT_TRUE(analysis.turek.rs_mpp_ohm) << k;
    pmp_squares += std::pow(percent_off(analysis.iv.pmp_w, truth.pmp_w), 2);
    covered += std::abs(*analysis.turek.rs_mpp_ohm - truth.rs_ohm) < 2 * analysis.turek.sigma_rs_mpp_ohm ? 1 : 0;
    sigmas.push_back(analysis.turek.sigma_rs_mpp_ohm / truth.rs_ohm);
  }
  EXPECT_GE(covered, 0.9 * kModules);
  EXPECT_LE(covered, 0.99 * kModules);
  EXPECT_LT(std::sqrt(pmp_squares / kModules), 0.6);
  std::ranges::sort(sigmas);
  EXPECT_LT(sigmas[kModules / 2], 0.03);
}

INSTANTIATE_TEST_SUITE_P(Modules, ModuleTracers,
                         ::testing::Values(ModelTracer{.suns = {0.3, 0.6, 1}},
                                           ModelTracer{.suns = {0.5, 1}, .points = 90, .start = 0, .correlation = 0.8},
                                           ModelTracer{.suns = {0.04, 0.08, 0.15, 0.3, 0.6, 1}, .with_series = false}));

TEST(Modules, AWeakCellIsNamedAndIsNoShunt) {
  std::mt19937_64 random(2);
  ModelModule module;
  module.photocurrent_a[0] = module.photocurrent_a[20] = module.photocurrent_a[40] = 8;
  const Analysis analysis =
      analyze(ModelTracer{.suns = {0.01, 0.5, 1}, .points = 90, .start = 0, .noise_a = 1e-5}.measure(module, random));
  EXPECT_THAT(codes_of(analysis), Contains("cells_unequal"));
  // The slope at 1 sun is that of the three weak cells alone.
  EXPECT_GT(analysis.turek.rp_ohm, 2 * 3 * module.cell_rp_ohm * 0.45);
  EXPECT_LT(percent_off(analysis.turek.rs_mpp_ohm, module.truth().rs_ohm), 5);
}

TEST(Modules, PointsThatHuddleNearShortCircuitGiveNoSlopeOfTheirOwn) {
  std::mt19937_64 random(3);
  const ModelModule module;
  Measurement measurement = ModelTracer{.points = 14, .noise_v = 0, .noise_a = 0, .drift_v = 0}.measure(module, random);
  for (Curve& curve : measurement.curves) {
    for (const double step_v : {0.1, 0.2}) {
      curve.voltage_v.push_back(curve.voltage_v.front() + step_v);
      curve.current_a.push_back(curve.current_a.front() + step_v * 0.03);
    }
  }
  const Analysis analysis = analyze(measurement);
  EXPECT_LT(percent_off(analysis.iv.isc_a, module.current_a(1, 0)), 0.1);
  EXPECT_LT(percent_off(analysis.turek.rs_mpp_ohm, module.rs_ohm), 3);
}

TEST(Modules, OnePairGivesRsWhereTheCurveHasTooFewPointsForASurface) {
  std::mt19937_64 random(4);
  const ModelModule module;
  Measurement measurement = ModelTracer{.suns = {1}, .noise_v = 0, .noise_a = 0, .drift_v = 0}.measure(module, random);
  Curve& curve = measurement.curves.front();
  // The sweep stops just past the maximum, whose two neighbours are all that shows a junction current.
  curve.voltage_v = {0, 5, 10, 24, 26, 30.5, 31.5, 32.5};
  curve.current_a.clear();
  for (const double at_v : curve.voltage_v) curve.current_a.push_back(module.current_a(1, at_v));
  const Analysis analysis = analyze(measurement);
  EXPECT_EQ(analysis.turek.rs_source, RsSource::kOnePair);
  EXPECT_NEAR(analysis.turek.rs_mpp_ohm.value(), module.rs_ohm, std::max(3 * analysis.turek.sigma_rs_mpp_ohm, 0.004));
}

}  // namespace
}  // namespace manysuns::test
