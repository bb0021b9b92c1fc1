// Cells that ngspice or another program solved, and real devices with their instruments' values.
#include <algorithm>

#include "tests/common/helpers.h"
#include "tests/common/model_cell.h"

namespace manysuns::test {
namespace {

double true_rs_ohm(const Json& truth, const RsPoint& point) {
  const Json& curve = *std::ranges::min_element(
      truth["surface"], {}, [&](const Json& c) { return std::abs(c["suns"].get<double>() - *point.suns); });
  const auto x = curve["current_a"].get<std::vector<double>>();
  const auto y = curve["rs_ohm"].get<std::vector<double>>();
  const auto k =
      std::clamp<std::ptrdiff_t>(std::ranges::upper_bound(x, point.current_a) - x.begin(), 1, std::ssize(x) - 1);
  return std::lerp(y[k - 1], y[k], (point.current_a - x[k - 1]) / (x[k] - x[k - 1]));
}

void expect_curve_points(const Analysis& analysis, const Json& truth, double percent) {
  EXPECT_LT(percent_off(analysis.iv.isc_a, truth["iv"]["isc_a"]), percent);
  EXPECT_LT(percent_off(analysis.iv.voc_v, truth["iv"]["voc_v"]), percent);
  EXPECT_LT(percent_off(analysis.iv.pmp_w, truth["iv"]["pmp_w"]), percent);
}

double rms_score(const Analysis& analysis, const Json& truth) {
  const std::vector<RsPoint> points = points_of(analysis);
  double sum = 0;
  for (const RsPoint& point : points) sum += std::pow((point.rs_ohm - true_rs_ohm(truth, point)) / point.sigma_ohm, 2);
  return std::sqrt(sum / static_cast<double>(points.size()));
}

TEST(ReferenceCells, EveryRsPointOfACleanFamilyIsWithinATenthOfAPercent) {
  for (const auto& [name, least] : {std::pair("variable-ideality", 160U),
                                    {"module", 100U},
                                    {"s-shaped", 100U},
                                    {"strip-perc", 950U},
                                    {"strip-hjt", 950U}}) {
    SCOPED_TRACE(name);
    const Analysis analysis = analyze_files({reference_csv(name)});
    const Json truth = reference_truth(name);
    EXPECT_EQ(analysis.turek.stop, TurekStop::kConverged);
    EXPECT_GE(points_of(analysis).size(), least);
    for (const RsPoint& point : points_of(analysis))
      ASSERT_LT(percent_off(point.rs_ohm, true_rs_ohm(truth, point)), 0.1);
    expect_curve_points(analysis, truth, 0.005);
    EXPECT_LT(percent_off(analysis.turek.rs_mpp_ohm, truth["rs_mpp_ohm"]), 0.1);
  }
}

TEST(ReferenceCells, LrRsFindsBothPartsOfWagnersCells) {
  for (const char* name : {"lr-cell-a", "lr-cell-b"}) {
    const Analysis analysis = analyze_files({reference_csv(name)});
    const Json truth = reference_truth(name);
    EXPECT_LT(percent_off(analysis.lr_rs.nondistributed_ohm, truth["lr_rs"]["nondistributed_ohm"]), 0.02);
    EXPECT_LT(percent_off(analysis.lr_rs.infinity_ohm, truth["lr_rs"]["infinity_ohm"]), 0.02);
  }
}

TEST(ReferenceCells, SigmaMatchesTheErrorsOfANoisyFamily) {
  const Analysis analysis = analyze_files({reference_csv("noisy-topcon")});
  const Json truth = reference_truth("noisy-topcon");
  EXPECT_NEAR(rms_score(analysis, truth), 1, 0.25);
  expect_curve_points(analysis, truth, 0.02);
  EXPECT_LT(percent_off(analysis.turek.rs_mpp_ohm, truth["rs_mpp_ohm"]), 0.5);
}

TEST(ReferenceCells, StoredChargeIsCorrectedAndItsSizeReported) {
  for (const auto& [name, percent, size] : {std::tuple("flash-perc", 0.02, 0.01), {"flash-topcon", 0.05, 0.2}}) {
    SCOPED_TRACE(name);
    const Analysis analysis = analyze_files({reference_csv(name)});
    const Json truth = reference_truth(name);
    expect_curve_points(analysis, truth, percent);
    EXPECT_LT(percent_off(analysis.turek.rs_mpp_ohm, truth["rs_mpp_ohm"]), 1.2);
    EXPECT_LT(rms_score(analysis, truth), 2);
    EXPECT_NEAR(analysis.charge.value().size, size, size / 3);
    EXPECT_FALSE(analysis.charge.value().too_fast);
  }
}

TEST(ReferenceCells, WithoutTheCorrectionTopconReadsSixPercentLow) {
  const Analysis analysis = analyze_files({reference_csv("flash-topcon")}, {.correct_charge = false});
  EXPECT_NEAR(analysis.iv.pmp_w.value() / reference_truth("flash-topcon")["iv"]["pmp_w"].get<double>(), 0.94, 0.01);
  EXPECT_THAT(warnings_of(analysis), Contains(HasSubstr("switched off")));
}

TEST(MeasuredDevices, TheIsfhCellAgreesWithItsTester) {
  SKIP_WITHOUT_MEASURED_DATA();
  const Analysis analysis =
      analyze_files({measured_path("isfh-cell/curves.csv"), measured_path("isfh-cell/isc-voc.csv")});
  expect_curve_points(analysis, {{"iv", {{"isc_a", 0.15823}, {"voc_v", 0.7034}, {"pmp_w", 0.08771}}}}, 0.05);
  EXPECT_LT(percent_off(analysis.turek.rs_mpp_ohm, 0.279 / 3.97), 3);
}

TEST(MeasuredDevices, ModulesAgreeWithASecondOpinionWithOrWithoutSunsVoc) {
  SKIP_WITHOUT_MEASURED_DATA();
  const std::string stem = measured_path("sinton-modules/intact-60-cell");
  const Analysis analysis = analyze_files({stem + ".csv", stem + "-suns-voc.csv"});
  EXPECT_LT(percent_off(analysis.iv.pmp_w, 292.2), 0.1);
  EXPECT_LT(percent_off(analysis.turek.rs_mpp_ohm, 0.310), 3);
  EXPECT_LT(percent_off(analyze_files({stem + ".csv"}).turek.rs_mpp_ohm, 0.310), 15);
}

}  // namespace
}  // namespace manysuns::test
