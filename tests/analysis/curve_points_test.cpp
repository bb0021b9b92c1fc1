// The points of a curve agree with the curve, whatever its shape.
#include <algorithm>
#include <random>

#include "tests/common/helpers.h"
#include "tests/common/model_cell.h"
#include "tests/common/property.h"

namespace manysuns::test {
namespace {

TEST(CurvePoints, PmpLiesBetweenTheBestPointAndWhatAFallingCurveAllows) {
  for_all([] {
    // A diode's knee with up to three steps before it, and at most one stretch that is too low.
    Curve curve{.suns = 1};
    const int points = pick(12, 120);
    std::vector<std::pair<double, double>> steps(pick(0, 3));
    for (auto& [at_v, share] : steps) std::tie(at_v, share) = std::pair(pick_real(5, 36), pick_real(0.7, 0.98));
    const double dip_v = pick_real(20, 60);
    for (int point = 0; point < points; ++point) {
      const double at_v = 40.0 * point / (points - 1);
      double most_a = at_v > dip_v && at_v < dip_v + 2 ? 8 : 9;
      for (const auto& [step_v, share] : steps) most_a *= at_v > step_v ? share : 1;
      curve.voltage_v.push_back(at_v);
      curve.current_a.push_back(std::min(most_a, -9 * std::expm1((at_v - 40) / 2)) - 1e-4 * at_v);
    }
    double best_w = 0;
    double most_w = 0;
    for (std::size_t i = 1; i < curve.voltage_v.size(); ++i) {
      best_w = std::max(best_w, curve.voltage_v[i] * curve.current_a[i]);
      most_w = std::max(most_w, curve.voltage_v[i] * std::max(curve.current_a[i - 1], curve.current_a[i]));
    }
    const IvPoints iv = analyze({.cells_in_series = 60, .curves = {curve}}).iv;
    RC_ASSERT(iv.pmp_w > 0.99 * best_w);
    RC_ASSERT(iv.pmp_w < 1.01 * most_w);
    RC_ASSERT(!iv.isc_a || *iv.imp_a <= *iv.isc_a);
  });
}

TEST(CurvePoints, ACurrentThatRisesWithTheVoltageGivesNoIscAndPutsThePowerInDoubt) {
  Measurement measurement = ModelCell{}.family({1});
  Curve& curve = measurement.curves.front();
  for (std::size_t i = 0; i < curve.voltage_v.size(); ++i)
    curve.current_a[i] *= 1 + 0.2 * std::max(curve.voltage_v[i] - 0.2, 0.0);
  const Analysis analysis = analyze(measurement);
  EXPECT_FALSE(analysis.iv.isc_a);
  const auto* found = std::ranges::find(analysis.diagnostics, "current_rises_with_voltage", &Diagnostic::code);
  ASSERT_NE(found, analysis.diagnostics.end());
  EXPECT_TRUE(overlap(found->in_doubt, Doubt::kPower));
}

TEST(CurvePoints, OnePointAtShortCircuitIsEnoughForIscButNotForRp) {
  const ModelCell cell{.rp_ohm = 500};
  for (const double first_v : {0.0, 0.004, -0.004}) {
    Measurement measurement = cell.family({0.05, 0.5, 1});
    for (Curve& curve : measurement.curves) {
      const auto knee = std::ranges::lower_bound(curve.voltage_v, 0.42) - curve.voltage_v.begin();
      for (auto* values : {&curve.voltage_v, &curve.current_a})
        values->erase(values->begin() + 1, values->begin() + knee);
      curve.voltage_v.front() = first_v;
      curve.current_a.front() = *curve.suns * cell.photocurrent_a;
    }
    const Analysis analysis = analyze(measurement);
    EXPECT_LT(percent_off(analysis.iv.isc_a, cell.photocurrent_a), 0.01);
    EXPECT_LT(percent_off(analysis.turek.rs_mpp_ohm, cell.nondistributed_ohm), 1);
    EXPECT_FALSE(analysis.turek.rp_ohm);
  }
}

TEST(CurvePoints, CorrelatedNoiseWidensTheSigmaOfPmp) {
  const ModelCell cell;
  const Measurement clean = cell.family({1}, 1000);
  const double true_w = cell.peak().pmp_w;
  std::mt19937_64 random(5);
  std::normal_distribution<double> normal;
  double squares = 0;
  constexpr int kRepeats = 100;
  for (int repeat = 0; repeat < kRepeats; ++repeat) {
    Measurement measurement = clean;
    double hum = normal(random);
    for (double& current_a : measurement.curves.front().current_a)
      current_a += 2e-3 * (hum = 0.8 * hum + 0.6 * normal(random));
    const IvPoints iv = analyze(measurement).iv;
    squares += std::pow((iv.pmp_w.value() - true_w) / iv.sigma_pmp_w, 2);
  }
  // Points that were taken as independent would give 3.
  EXPECT_THAT(std::sqrt(squares / kRepeats), AllOf(::testing::Gt(0.6), ::testing::Lt(1.6)));
}

TEST(CurvePoints, TheSingleDiodeFitSettlesOnAStronglyShuntedModule) {
  for_all([] {
    const ModelCell module{.photocurrent_a = 0.6,
                           .i01_a = pick_log(1e-9, 1e-7),
                           .ideality = pick_real(1.2, 1.8),
                           .rp_ohm = pick_log(200, 1000),
                           .nondistributed_ohm = pick_log(0.5, 5),
                           .cells = 130};
    Measurement measurement = module.family({1}, 100);
    add_noise(measurement, 0.01, 1e-3, pick(0, 1000));
    const auto fit = analyze(measurement).single_diode;
    RC_ASSERT(fit.has_value());
    RC_ASSERT(percent_off(fit->photocurrent_a, 0.6) < 3);
    RC_ASSERT(percent_off(fit->rp_ohm, module.rp_ohm) < 5);
  });
}

TEST(Diagnostics, TheWarningsAndNotesAreTheirTexts) {
  Measurement measurement = ModelCell{}.family({1});
  measurement.area_cm2.reset();
  const Analysis analysis = analyze(measurement);
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
  for (const Diagnostic& one : analysis.diagnostics)
    (one.severity == Severity::kNote ? notes : warnings).push_back(one.text);
  EXPECT_EQ(warnings, warnings_of(analysis));
  EXPECT_EQ(notes, notes_of(analysis));
  EXPECT_EQ(std::ranges::find(analysis.diagnostics, "no_area", &Diagnostic::code)->option, "area_cm2");
}

}  // namespace
}  // namespace manysuns::test
