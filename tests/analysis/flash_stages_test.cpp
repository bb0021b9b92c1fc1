// Each stage of a flash's analysis, on a cell whose every value is known in closed form.
#include <algorithm>

#include "analysis/flash/sweep_gap.h"
#include "analysis/flash/unevenness.h"
#include "analysis/flash/wafer.h"
#include "analysis/flash/warming.h"
#include "tests/analysis/model_flash.h"
#include "tests/common/helpers.h"
#include "tests/common/model_cell.h"
#include "tests/common/property.h"

namespace manysuns::test {
namespace {

/// The stages that come before the extraction.
struct FlashStages {
  explicit FlashStages(const ModelFlash& model) {
    runs.find(model.measurement.flash);
    sweeps.reduce(model.measurement.flash, runs, model.rs_ohm + model.slow_ohm, true);
    if (staircases.find(model.measurement.flash, runs))
      stepped.make(staircases, runs.levels_suns(), sweeps.nearest_one_sun(), 0);
  }
  FlashRuns runs;
  SweepCorrector sweeps;
  Staircases staircases;
  SteppedCurves stepped;
};

TEST(FlashRuns, TellsSweepsFromSteps) {
  const ModelFlash model = ModelFlash().sweep(1, 100).staircase(0.6);
  const FlashStages stages(model);
  EXPECT_EQ(std::ranges::count(stages.runs.runs(), true, &manysuns::Run::sweep), 1);
  EXPECT_EQ(stages.runs.runs().front().size(), 200U);
  // Dark, 1 sun and the staircase's levels.
  EXPECT_EQ(stages.runs.levels_suns().size(), ModelFlash::kLevels + 3U);
}

TEST(SweepCorrection, GivesTheSteadyCurrentAndTheStoredCharge) {
  // The coarser sweep has 3 mV between its points at the maximum power point, which blurs the curve by 0.25 %.
  for (const int points : {60, 250}) {
    const ModelFlash model = ModelFlash{.j0_a_per_cm2 = 300e-15, .bulk_rate_per_s = 3000}.sweep(1, points);
    const FlashStages stages(model);
    const SteadySweep& sweep = *stages.sweeps.nearest_one_sun();
    EXPECT_GT(sweep.falling_pmp_w, 1.005 * sweep.rising_pmp_w);
    double sum = 0;
    int count = 0;
    for (std::size_t i = 0; i < sweep.voltage_v.size(); ++i) {
      const double junction_v = sweep.voltage_v[i] + sweep.current_a[i] * model.rs_ohm;
      const double junction_a = model.photocurrent_a - sweep.current_a[i];
      if (junction_a < 0.3 || junction_a > 5) continue;
      sum += junction_a / model.junction_a(junction_v) - 1;
      ++count;
      EXPECT_LT(percent_off(sweep.charge_c[i], model.charge_c(junction_v)), 3);
    }
    EXPECT_NEAR(sum / count, 0, 1e-3) << points;
  }
}

TEST(Staircases, FindTheMonitorsDelayAndEachJunctionCurrent) {
  for (const double delay_s : {-6e-6, 0.0, 9e-6}) {
    const ModelFlash model = ModelFlash{.monitor_delay_s = delay_s}.whole();
    const FlashStages stages(model);
    EXPECT_NEAR(stages.staircases.monitor_delay_s(), delay_s, 5e-8);
    EXPECT_NEAR(stages.staircases.isc_a()(0), 0, 5e-4);
    EXPECT_NEAR(stages.staircases.isc_a()(1), model.photocurrent_a, 5e-4);
    ASSERT_EQ(stages.staircases.all().size(), 9U);
    EXPECT_NEAR(stages.staircases.all()[2].junction_a, 0.05 * model.photocurrent_a, 5e-4);
  }
}

TEST(JunctionLag, TakesOutWhatTheJunctionDid) {
  ModelFlash model;
  const double junction_v = model.junction_v(0.5);
  const FlashStages stages(model.whole(2e-3));
  const Staircase& stairs = stages.staircases.all()[2];
  const JunctionResponse response = junction_response(stairs, *stages.sweeps.nearest_one_sun(), model.photocurrent_a);
  const double low_v = model.junction_v(0.99 * stairs.junction_a);
  const double high_v = model.junction_v(1.01 * stairs.junction_a);
  EXPECT_LT(percent_off(response.log_slope_v, (high_v - low_v) / 0.02), 3);
  EXPECT_LT(percent_off(response.lag_s, (model.charge_c(high_v) - model.charge_c(low_v)) / (0.02 * stairs.junction_a)),
            3);

  EXPECT_GT(percent_off(stairs.rough_rs_ohm, model.rs_ohm), 7);
  EXPECT_LT(
      percent_off(stages.stepped.rs_between(0, model.photocurrent_a, model.junction_a(junction_v)).value, model.rs_ohm),
      0.5);
}

TEST(JunctionLag, TakesOutAChargeThatWasWrongAtTheStart) {
  // In high injection the current goes with the square of the charge, which then settles as coth(t/2τ + c).
  ModelFlash model{.doping_per_cm3 = 1e13, .j0_a_per_cm2 = 100e-15, .bulk_rate_per_s = 0};
  model.sweep(1, 250).staircase(0.01);
  for (const double junction_a : {0.25, 0.5, 1.0, 2.0}) {
    const double junction_v = model.junction_v(junction_a);
    const double lag_s = model.charge_c(junction_v) / (2 * junction_a);
    model.staircase(junction_v, [&](double time_s) {
      return -2 * ModelFlash::kThermalV * std::log(std::tanh(time_s / (2 * lag_s) + 0.5));
    });
  }
  const FlashStages stages(model);
  EXPECT_GT(percent_off(stages.staircases.all()[1].rough_rs_ohm, model.rs_ohm), 20);
  EXPECT_LT(percent_off(stages.stepped.rs_between(0, model.photocurrent_a, 0.5).value, model.rs_ohm), 1.5);
}

TEST(SteppedCurves, LieOnTheSteadyCurves) {
  const ModelFlash model = ModelFlash().whole();
  const FlashStages stages(model);
  ASSERT_EQ(stages.stepped.family().curves().size(), ModelFlash::kLevels - 1U);
  for (const PreparedCurve& curve : stages.stepped.family().curves()) {
    for (std::size_t i = 0; i < curve.voltage_v.size(); ++i) {
      const double junction_v = model.junction_v(*curve.suns * model.photocurrent_a - curve.current_a[i]);
      EXPECT_NEAR(curve.voltage_v[i], junction_v - curve.current_a[i] * model.rs_ohm, 1e-5);
    }
  }
}

TEST(Warming, IsTheAbsorbedHeatOverTheWafersCapacity) {
  Measurement measurement{
      .area_cm2 = 100,
      .flash = {.time_s = {0, 0.01, 0.02}, .suns = {1, 1, 1}, .voltage_v = {0, 0.5, 0}, .current_a = {4, 4, 4}},
      .thickness_um = 100};
  // 9 W for 20 ms, of which 2 W leave for 10 ms, in 1 cm³.
  EXPECT_NEAR(warming_k(measurement, 0, 2), 0.16 / 1.66, 1e-9);
  EXPECT_NEAR(warming_k(measurement, 2, 0), -0.16 / 1.66, 1e-9);
  EXPECT_NEAR(volts_per_kelvin(measurement, 0.636), -2e-3, 1e-5);
  measurement.cells_in_series = 60;
  EXPECT_EQ(warming_k(measurement, 0, 2), 0);
}

TEST(Unevenness, IsTheShareOfRsThatTheStaircasesMiss) {
  for (const double slow_ohm : {0.0, 0.4e-3, 2e-3}) {
    const ModelFlash model = ModelFlash{.slow_ohm = slow_ohm}.whole();
    const FlashStages stages(model);
    EXPECT_NEAR(gap_at(0.5, model.measurement, stages.sweeps, stages.stepped).value().value, slow_ohm / model.rs_ohm,
                0.005);

    const Analysis analysis = analyze(model.measurement);
    const double rs_ohm = model.rs_ohm + slow_ohm;
    EXPECT_NEAR(analysis.turek.rs_mpp_ohm.value(), rs_ohm, 1.5 * analysis.turek.sigma_rs_mpp_ohm);
    EXPECT_LT(analysis.turek.sigma_rs_mpp_ohm, 0.005 * rs_ohm + 0.2 * slow_ohm);
    EXPECT_NEAR(analysis.turek.unevenness.value(), slow_ohm / rs_ohm, 0.015);
    EXPECT_EQ(points_of(analysis).empty(), slow_ohm > 0);
    EXPECT_EQ(analysis.lr_rs.infinity_ohm.has_value(), slow_ohm == 0);
    if (slow_ohm > 0) {
      EXPECT_THAT(warnings_of(analysis), Contains(StartsWith("The cell is uneven")));
    }
  }
}

TEST(Unevenness, SaysSoWhereNoDarkSweepChecksRs) {
  ModelFlash model;
  model.sweep(1, 250).staircase(0.01);
  for (const double junction_a : {0.2, 0.5, 1.0, 3.0, 8.0, 12.0}) model.staircase(model.junction_v(junction_a));
  const Analysis analysis = analyze(model.measurement);
  EXPECT_LT(percent_off(analysis.turek.rs_mpp_ohm, model.rs_ohm), 0.1);
  EXPECT_THAT(notes_of(analysis), Contains(StartsWith("Rs is not checked")));
}

TEST(Wafer, SiliconHasItsPublishedIntrinsicDensity) {
  EXPECT_LT(percent_off(intrinsic_per_cm3(26.85), 9.65e9), 0.01);
  EXPECT_LT(percent_off(intrinsic_per_cm3(25), 8.27e9), 0.1);
}

TEST(Wafer, RandomWafersGiveBackTheirParameters) {
  for_all([] {
    ModelFlash model{.doping_per_cm3 = pick_log(1.5e15, 6e15),
                     .j0_a_per_cm2 = pick_log(5e-15, 30e-15),
                     .bulk_rate_per_s = pick_log(100, 1000)};
    model.sweep(1, 250).staircase(0.01).sweep(0, 250);
    for (const double junction_a : {0.2, 0.5, 1.0, 3.0, 12.0}) model.staircase(model.junction_v(junction_a));
    model.measurement.area_cm2 = model.area_cm2;
    model.measurement.thickness_um = 1e4 * model.thickness_cm;
    const Analysis analysis = analyze(model.measurement);
    const double junction_a = model.photocurrent_a - analysis.iv.imp_a.value();
    const double junction_v = model.junction_v(junction_a);
    RC_ASSERT(percent_off(analysis.wafer.lifetime_s, model.charge_c(junction_v) / junction_a) < 0.5);
    RC_ASSERT(percent_off(analysis.wafer.excess_per_cm3, model.excess_per_cm3(junction_v)) < 0.5);
    RC_ASSERT(percent_off(analysis.wafer.doping_per_cm3, model.doping_per_cm3) < 4);
    RC_ASSERT(percent_off(analysis.wafer.j0_a_per_cm2, model.j0_a_per_cm2) < 5);
    RC_ASSERT(std::abs(analysis.wafer.bulk_rate_per_s.value() - model.bulk_rate_per_s) <
              0.05 / *analysis.wafer.lifetime_s);
  });
}

TEST(Wafer, WhatTheFlashCannotTellIsEmptyWithItsReason) {
  ModelFlash model{.doping_per_cm3 = 3e16, .j0_a_per_cm2 = 100e-15};
  const Analysis bare = analyze(model.whole().measurement);
  EXPECT_TRUE(bare.wafer.lifetime_s && !bare.wafer.doping_per_cm3);
  EXPECT_THAT(notes_of(bare), Contains(StartsWith("No doping or J0")));

  model.measurement.area_cm2 = model.area_cm2;
  model.measurement.thickness_um = 1e4 * model.thickness_cm;
  const Analysis heavily_doped = analyze(model.measurement);
  EXPECT_LT(percent_off(heavily_doped.wafer.doping_per_cm3, 3e16), 4);
  EXPECT_FALSE(heavily_doped.wafer.j0_a_per_cm2);
  EXPECT_THAT(notes_of(heavily_doped), Contains(HasSubstr("stays in low injection")));
}

TEST(Analyzer, AResultKeepsNothingOfTheCellBefore) {
  Analyzer analyzer;
  Analysis analysis;
  analyzer.analyze(ModelFlash().whole().measurement, analysis);
  ASSERT_TRUE(analysis.wafer.lifetime_s && analysis.turek.unevenness && analysis.charge);
  analyzer.analyze(ModelCell().family(usual_suns()), analysis);
  EXPECT_FALSE(analysis.wafer.lifetime_s || analysis.turek.unevenness || analysis.charge);
}

}  // namespace
}  // namespace manysuns::test
