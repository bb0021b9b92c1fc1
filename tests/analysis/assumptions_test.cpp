// Devices that break what Turek's pairs take for granted. Each is in closed form, or built from its inverse.
#include <functional>

#include "tests/common/helpers.h"
#include "tests/common/model_cell.h"
#include "tests/common/property.h"

namespace manysuns::test {
namespace {

constexpr double kRoomThermalV = 0.02569257912;

const std::vector<double>& lab_suns() {
  static const std::vector<double> suns{0.04, 0.08, 0.16, 0.28, 0.42, 0.6, 0.8, 1};
  return suns;
}

/// A thin film. With a finite `drift_per_v` it collects a share 1 − 1/(drift·(Vbi − Vj)) of its light.
Measurement thin_film(double rs_ohm, double drift_per_v, const std::vector<double>& all_suns = lab_suns()) {
  Measurement measurement{.area_cm2 = 1, .temperature_c = 25};
  for (const double suns : all_suns) {
    Curve& curve = measurement.curves.emplace_back(Curve{.suns = suns});
    for (int step = -10; step <= 184; ++step) {
      const double junction_v = 0.005 * step;
      const double current_a = 0.016 * suns * (1 - 1 / (drift_per_v * (1.15 - junction_v))) -
                               2e-11 * std::expm1(junction_v / (1.7 * kRoomThermalV)) - junction_v / 8e3;
      curve.voltage_v.push_back(junction_v - current_a * rs_ohm);
      curve.current_a.push_back(current_a);
    }
  }
  add_noise(measurement, 0, 3e-7, 1);
  return measurement;
}

/// Two junctions in series. The top one gives `excess` more current than the bottom one.
Measurement tandem(double rs_ohm, double excess) {
  const ModelCell top{.photocurrent_a = 0.019 * (1 + excess), .i01_a = 1e-16, .ideality = 1.4, .rp_ohm = 2e4};
  const ModelCell bottom{.photocurrent_a = 0.019, .i01_a = 2e-14, .rp_ohm = 5e4};
  Measurement measurement{.area_cm2 = 1, .temperature_c = 25, .junctions = 2};
  for (const double suns : lab_suns()) {
    const auto voltage_v = [&](double current_a) {
      double sum_v = -current_a * rs_ohm;
      for (const ModelCell* cell : {&top, &bottom}) {
        const double junction_a = suns * cell->photocurrent_a - current_a;
        sum_v += junction_a > 0 ? cell->junction_v(junction_a) : junction_a * cell->rp_ohm;
      }
      return sum_v;
    };
    Curve& curve = measurement.curves.emplace_back(Curve{.suns = suns});
    for (int step = -4; step <= 130; ++step) {
      double low_a = -0.05;
      double high_a = 0.03;
      const double at_v = step < 40 ? 0.03 * step : 1.2 + 0.0083 * (step - 40);
      for (int round = 0; round < 30; ++round)
        (voltage_v((low_a + high_a) / 2) > at_v ? low_a : high_a) = (low_a + high_a) / 2;
      curve.voltage_v.push_back(at_v);
      curve.current_a.push_back(low_a);
    }
  }
  add_noise(measurement, 0, 2e-7, 2);
  return measurement;
}

constexpr ModelCell kLabCell{
    .photocurrent_a = 0.15, .i01_a = 1e-11, .ideality = 1.1, .rp_ohm = 1e3, .nondistributed_ohm = 0.15};

/// The lamp warms the cell in step with its light, and each kelvin takes 2 mV.
Measurement warmed(double kelvin_per_sun, const ModelCell& cell = kLabCell) {
  Measurement measurement = cell.family(lab_suns());
  for (Curve& curve : measurement.curves) {
    for (double& voltage_v : curve.voltage_v) voltage_v -= 2e-3 * kelvin_per_sun * *curve.suns;
  }
  add_noise(measurement, 1e-5, 2e-6, 3);
  return measurement;
}

bool null_or_within_three_sigmas(const Analysis& analysis, double true_ohm) {
  const TurekResult& turek = analysis.turek;
  return !turek.rs_mpp_ohm ||
         std::abs(*turek.rs_mpp_ohm - true_ohm) < std::max(3 * turek.sigma_rs_mpp_ohm, 0.02 * true_ohm);
}

TEST(Assumptions, SoundDevicesKeepASmallSigmaAndGetNoWarning) {
  for (const auto& [measurement, rs_ohm] :
       {std::pair(thin_film(5, HUGE_VAL), 5.0), std::pair(tandem(5, 0), 5.0), std::pair(warmed(0), 0.15)}) {
    const Analysis analysis = analyze(measurement);
    EXPECT_LT(percent_off(analysis.turek.rs_mpp_ohm, rs_ohm), 0.5);
    EXPECT_LT(analysis.turek.sigma_rs_mpp_ohm, 0.01 * rs_ohm);
    EXPECT_EQ(analysis.turek.rs_source, RsSource::kSurface);
    EXPECT_THAT(warnings_of(analysis), IsEmpty());
  }
}

TEST(Assumptions, NoSoundCellIsSuspected) {
  for_all([] {
    ModelCell cell{.ideality = pick_real(1, 1.8), .rp_ohm = pick_log(2, 500), .infinity_ohm = pick_log(1e-4, 3e-3)};
    const double voc_v = pick_real(0.55, 0.75);
    const double second_share = cell.ideality < 1.2 ? pick_log(1e-3, 0.8) : 0;
    cell.i01_a = 10 * (1 - second_share) * std::exp(-voc_v / (cell.ideality * kRoomThermalV));
    cell.i02_a = 10 * second_share * std::exp(-voc_v / (2 * kRoomThermalV));
    Measurement measurement = cell.family(lab_suns(), 120);
    add_noise(measurement, pick_log(1e-6, 5e-5), pick_log(1e-5, 1e-3), pick(0, 1000));
    for (const std::string& code : codes_of(analyze(measurement))) {
      RC_ASSERT(code != "cell_warmed" && code != "photocurrent_varies" && code != "photocurrent_corrected");
    }
  });
}

TEST(Assumptions, ACollectionThatFallsWithTheVoltageIsCorrected) {
  for (const double drift_per_v : {10, 25, 60}) {
    const Analysis analysis = analyze(thin_film(5, drift_per_v));
    EXPECT_LT(percent_off(analysis.turek.rs_mpp_ohm, 5), 3) << drift_per_v;
    EXPECT_EQ(analysis.turek.rs_source, RsSource::kCollectionFit);
    EXPECT_THAT(codes_of(analysis), Contains("photocurrent_corrected"));
    EXPECT_FALSE(analysis.lr_rs.infinity_ohm);
  }
}

TEST(Assumptions, WithTooFewCurvesToCorrectItRsIsInDoubt) {
  const Analysis analysis = analyze(thin_film(5, 40, {0.1, 1}));
  EXPECT_TRUE(null_or_within_three_sigmas(analysis, 5));
  EXPECT_THAT(codes_of(analysis), Contains("photocurrent_varies"));
}

TEST(Assumptions, AStackWithUnequalCurrentsNeverGivesAWrongRs) {
  for (const double excess : {-0.1, -0.04, -0.015, -0.005, 0.005, 0.015, 0.04, 0.1}) {
    const Analysis analysis = analyze(tandem(5, excess));
    EXPECT_TRUE(null_or_within_three_sigmas(analysis, 5))
        << excess << ": " << analysis.turek.rs_mpp_ohm.value_or(0) << " ± " << analysis.turek.sigma_rs_mpp_ohm;
    if (std::abs(excess) > 0.01) {
      EXPECT_THAT(warnings_of(analysis), Contains(HasSubstr("stacked junctions"))) << excess;
    }
  }
}

TEST(Assumptions, AWarmingLampIsNamedAndMostlyTakenOut) {
  for (const double kelvin : {1.0, 2.0, 4.0}) {
    const Analysis analysis = analyze(warmed(kelvin));
    const double added_percent = 100 * 2e-3 * kelvin / kLabCell.photocurrent_a / 0.15;
    EXPECT_LT(percent_off(analysis.turek.rs_mpp_ohm, 0.15), added_percent / 2) << kelvin;
    EXPECT_TRUE(null_or_within_three_sigmas(analysis, 0.15)) << kelvin;
    EXPECT_THAT(codes_of(analysis), Contains("cell_warmed"));
  }
}

TEST(Assumptions, AVocThatFallsAsTheLightRisesGivesNoRs) {
  const Analysis analysis = analyze(warmed(25));
  EXPECT_FALSE(analysis.turek.rs_mpp_ohm);
  EXPECT_FALSE(analysis.lr_rs.nondistributed_ohm);
  EXPECT_THAT(warnings_of(analysis), Contains(HasSubstr("warmed")));
}

TEST(Assumptions, ASeriesAtAnotherTemperatureIsNamedAndWidensTheSigma) {
  Measurement measurement = kLabCell.family({1});
  OpenCircuitSeries& series = measurement.open_circuit.emplace_back();
  for (int step = 0; step < 80; ++step) {
    series.suns.push_back(1.2 * std::pow(0.94, step));
    series.voc_v.push_back(kLabCell.voc_v(series.suns.back()) + 3e-3);
  }
  const Analysis analysis = analyze(measurement);
  EXPECT_THAT(codes_of(analysis), Contains("series_disagrees"));
  EXPECT_NEAR(analysis.turek.rs_mpp_ohm.value(), 0.15, 1.5 * analysis.turek.sigma_rs_mpp_ohm);
}

TEST(StackedJunctions, EachHasItsOwnThermalVoltageAndVoltageAtZeroKelvin) {
  const ModelCell two{.photocurrent_a = 0.02, .i01_a = 1e-14, .rp_ohm = 1e5, .nondistributed_ohm = 3, .cells = 2};
  Measurement measurement = two.family(lab_suns());
  measurement.cells_in_series = 1;
  measurement.junctions = 2;
  EXPECT_LT(percent_off(analyze(measurement).single_diode.value().n, 1), 0.1);

  measurement.temperature_c = 45;
  const Analysis stacked = analyze(measurement, {.stc = StcOptions{.alpha_per_k = 0}});
  EXPECT_NEAR(stacked.stc->voc_v.value(), two.voc_v() + 20 / 318.15 * (2 * 1.232 - two.voc_v()), 1e-4);

  measurement.junctions = 1;
  const Analysis unstated = analyze(measurement, {.stc = StcOptions{}});
  EXPECT_FALSE(unstated.stc->voc_v);
  EXPECT_THAT(warnings_of(unstated), Contains(HasSubstr("stacked junctions")));
}

TEST(StackedJunctions, SiliconsCoefficientsPutAWideGapsCorrectionInDoubt) {
  Measurement measurement = tandem(5, 0);
  measurement.temperature_c = 45;
  EXPECT_THAT(codes_of(analyze(measurement, {.stc = StcOptions{}})), Contains("stc_coefficients"));
  EXPECT_THAT(codes_of(analyze(measurement, {.stc = StcOptions{.epsilon_v = 1.5}})), Not(Contains("stc_coefficients")));
}

}  // namespace
}  // namespace manysuns::test
