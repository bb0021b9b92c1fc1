// The analysis as another program calls it.
#include "tests/common/helpers.h"
#include "tests/common/model_cell.h"

namespace manysuns::test {
namespace {

TEST(Library, AnAreaInSquareMetresGivesNoEfficiency) {
  Measurement measurement = ModelCell{}.family({0.1, 1});
  measurement.area_cm2 = 0.0244;
  const Analysis analysis = analyze(measurement);
  EXPECT_TRUE(analysis.iv.pmp_w && !analysis.iv.efficiency);
  EXPECT_THAT(warnings_of(analysis), Contains(HasSubstr("Check the area")));
}

TEST(Library, WhatCannotBeAMeasurementIsRefusedByName) {
  const auto refusal = [](const auto& spoil) {
    Measurement measurement = ModelCell{}.family({0.1, 1}, 20);
    spoil(measurement);
    EXPECT_THROW(analyze(measurement), std::invalid_argument);
    return error_of([&] { analyze(measurement); });
  };
  EXPECT_THAT(refusal([](Measurement& m) { m.area_cm2 = 0; }), StartsWith("area_cm2 is 0"));
  EXPECT_THAT(refusal([](Measurement& m) { m.temperature_c = NAN; }), StartsWith("temperature_c is nan"));
  EXPECT_THAT(refusal([](Measurement& m) { m.temperature_c = 298.15; }), StartsWith("temperature_c is 298.15"));
  EXPECT_THAT(refusal([](Measurement& m) { m.cells_in_series = 0; }), StartsWith("cells_in_series is 0"));
  EXPECT_THAT(refusal([](Measurement& m) { m.curves[1].current_a.pop_back(); }), StartsWith("curves[1] has"));
  EXPECT_THAT(refusal([](Measurement& m) { m.curves[0].suns = INFINITY; }), StartsWith("curves[0]: suns"));
  EXPECT_THAT(refusal([](Measurement& m) { m.open_circuit.push_back({{0.6}}); }), StartsWith("open_circuit[0] has"));
  EXPECT_THAT(refusal([](Measurement& m) { m.short_circuit.push_back({1, NAN}); }), StartsWith("short_circuit[0]"));
  EXPECT_THAT(refusal([](Measurement& m) { m.flash.time_s = {0}; }), StartsWith("flash.suns has 0 values"));
  EXPECT_THAT(refusal([](Measurement& m) { m.flash = {{0, 1}, {1, 1}, {}, {0, NAN}, {1, 1}}; }),
              "flash.voltage_v[1] is not finite");
  EXPECT_THAT(refusal([](Measurement& m) { m.flash = {{0, 0}, {1, 1}, {}, {0, 1}, {1, 1}}; }), HasSubstr("must rise"));
}

TEST(Library, AnOptionOutOfRangeIsRefusedByName) {
  EXPECT_THAT(error_of([] { Analyzer({.turek = {.max_iterations = 0}}); }), StartsWith("turek.max_iterations is 0"));
  EXPECT_THAT(error_of([] { Analyzer({.lr_rs_g = -1}); }), StartsWith("lr_rs_g is -1"));
  EXPECT_THAT(error_of([] { Analyzer({.stc = StcOptions{.epsilon_v = NAN}}); }), StartsWith("stc.epsilon_v is nan"));
}

TEST(Library, TheSecondPartNeedsTheFirst) {
  const Measurement measurement = ModelCell{}.family({0.02, 0.5, 1});
  Analyzer analyzer;
  Analysis result;
  Analysis other;
  EXPECT_THROW(analyzer.analyze_the_rest(measurement, result), std::logic_error);
  analyzer.analyze_resistance(measurement, result);
  EXPECT_THROW(analyzer.analyze_the_rest(measurement, other), std::logic_error);
  analyzer.analyze(measurement, result);
  EXPECT_THROW(analyzer.analyze_the_rest(measurement, result), std::logic_error);
}

TEST(Library, ACurveInTheLoadsConventionGivesNoValuesAndNamesTheSign) {
  Measurement measurement = ModelCell{}.family({0.02, 0.5, 1});
  for (Curve& curve : measurement.curves) {
    for (double& current_a : curve.current_a) current_a = -current_a;
  }
  const Analysis analysis = analyze(measurement);
  EXPECT_FALSE(analysis.iv.isc_a || analysis.iv.pmp_w || analysis.turek.rs_mpp_ohm);
  EXPECT_THAT(warnings_of(analysis), Contains(HasSubstr("must be positive when the device delivers")));
}

}  // namespace
}  // namespace manysuns::test
