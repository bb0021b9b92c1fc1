// Curves during which the light or the device changed, and the mean of repeated sweeps.
#include <random>

#include "tests/formats/written_cell.h"

namespace manysuns::test {
namespace {

std::string table_of(const Curve& curve) { return "V (V),I (A)\n" + lines_of({curve}, "{v},{i}"); }

Curve with_signs(Curve curve, double volts, double amperes) {
  for (double& voltage_v : curve.voltage_v) voltage_v *= volts;
  for (double& current_a : curve.current_a) current_a *= amperes;
  return curve;
}

/// From -0.3 V on, with `suns` of light up to `step_v`, and 1 sun from there.
Curve with_light_step(double suns, double step_v) {
  Curve curve = on_grid(kSmallCell);
  for (int step = -3; step >= -30; --step) {
    curve.voltage_v.insert(curve.voltage_v.begin(), 0.01 * step);
    curve.current_a.insert(curve.current_a.begin(), curve.current_a.front() + 0.01 / kSmallCell.rp_ohm);
  }
  for (std::size_t i = 0; curve.voltage_v[i] < step_v; ++i)
    curve.current_a[i] -= (1 - suns) * kSmallCell.photocurrent_a;
  return curve;
}

TEST(Repair, PointsBeforeAStepOfTheLightAreLeftOut) {
  for (const auto& [suns, step_v] : {std::pair(0.0, -0.005), {0.0, 0.035}, {0.9, -0.015}, {1.3, -0.005}, {0.5, -0.2}}) {
    for (const auto& [volts, amperes] : {std::pair(1, 1), {1, -1}, {-1, 1}, {-1, -1}}) {
      const Curve curve = with_signs(with_light_step(suns, step_v), volts, amperes);
      EXPECT_THAT(expect_small_cell(table_of(curve)).warnings, ElementsAre(HasSubstr("the light steps")));
      expect_small_cell(table_of(backwards(curve)));
    }
  }
}

TEST(Repair, AStepOfTheLightWithinTheCurveIsNamed) {
  EXPECT_THAT(read_texts({table_of(with_light_step(0.8, 0.305))}).warnings, Contains(HasSubstr("steps up at 0.31 V")));
  // A bypass diode makes a step down.
  const Reading shaded = read_texts({table_of(with_light_step(1.5, 0.055))});
  EXPECT_THAT(shaded.warnings, IsEmpty());
  EXPECT_EQ(shaded.measurement.curves.at(0).voltage_v.size(), 101U);
}

TEST(Repair, TheKneeOfASparseCurveIsNoStepOfTheLight) {
  // In dim light, most settings of a load lie near open circuit.
  for (const double start_v : {4.0, -0.5}) {
    Curve curve{.voltage_v = {start_v, 9, 14, 20}, .current_a = {0.802, 0.8, 0.797, 0.79}};
    for (int point = 0; point < 20; ++point) {
      curve.voltage_v.push_back(34 + 0.001 * point);
      curve.current_a.push_back(0.001 - 5e-5 * point);
    }
    for (const Curve& written : {curve, with_signs(curve, -1, 1)})
      EXPECT_THAT(codes_of(read_texts({table_of(written)})), Not(Contains("light_step_left_out")));
  }
}

TEST(Repair, NoiseIsNeitherAStepNorATurn) {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    Measurement noisy{.curves = {kSmallCell.curve(1, 300)}};
    add_noise(noisy, 2e-3, 3e-3, seed);
    EXPECT_THAT(read_arrays(noisy).warnings, Not(Contains(AnyOf(HasSubstr("steps"), HasSubstr("falls again")))))
        << seed;
  }
}

TEST(Repair, PointsBehindATurnOfTheVoltageAreLeftOut) {
  // A box of resistors, so slow that the cell warms on the way to open circuit.
  Curve curve;
  for (int step = 0; step < 100; ++step) {
    const double junction_a =
        kSmallCell.photocurrent_a * (step < 60 ? std::pow(0.85, 60 - step) / 2 : step / 100.0 - 0.01);
    const double current_a = kSmallCell.photocurrent_a - junction_a;
    const double warming_v = 0.003 * std::max(step - 75, 0);
    curve.voltage_v.push_back(kSmallCell.junction_v(junction_a) - 0.2 * current_a - warming_v);
    curve.current_a.push_back(current_a);
  }
  for (const Curve& written : {curve, backwards(curve), with_signs(curve, -1, 1)}) {
    const Reading reading = read_texts({table_of(written)});
    EXPECT_THAT(reading.warnings, ElementsAre(HasSubstr("24 points are left out. Did the device warm?")));
    EXPECT_LT(percent_off(analyze(reading.measurement).iv.pmp_w, kSmallCell.peak().pmp_w), 0.05);
  }
}

TEST(Repair, TheMeanOfSweepsThatEndAtOpenCircuitKeepsItsVoc) {
  for (const double shift_v : {0.0005, 0.004}) {
    std::string text = "curve,V,I\n";
    int number = 0;
    for (const ModelCell& cell : {small_cell(1, shift_v), small_cell(1, -shift_v)}) {
      Curve curve = on_grid(cell);
      while (curve.current_a.back() < 0) {
        curve.voltage_v.pop_back();
        curve.current_a.pop_back();
      }
      curve.voltage_v.push_back(cell.voc_v());
      curve.current_a.push_back(0);
      text += lines_of({curve}, fmt::format("{},{{v}},{{i}}", ++number));
    }
    EXPECT_LT(percent_off(analyze(read_texts({text}).measurement).iv.voc_v, kSmallCell.voc_v()), 0.03) << shift_v;
  }
}

TEST(Junctions, AreStatedInTheFileOrByTheUser) {
  const std::string rows = table_of(small_curve());
  EXPECT_EQ(read_texts({rows}).measurement.junctions, 1);
  const Measurement tandem = read_texts({"# junctions: 2\n" + rows}).measurement;
  EXPECT_EQ(std::pair(tandem.junctions, tandem.cells_in_series), std::pair(2, 1));
  EXPECT_EQ(read_texts({"Number of junctions = 2\n" + rows}, {.junctions = 3}).measurement.junctions, 3);
  EXPECT_THAT(refusal_of("# junctions: 1.5\n" + rows), HasSubstr("cell.txt:1: \"1.5\" is not a count of junctions"));
  EXPECT_THAT(error_of([&] { read_texts({"# junctions: 2\n" + rows, "# junctions: 3\n" + rows}); }),
              HasSubstr("Settle it with --junctions"));
}

}  // namespace
}  // namespace manysuns::test
