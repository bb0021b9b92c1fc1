// Which curves are one device, and results that no device can give.
#include "tests/common/process.h"
#include "tests/formats/written_cell.h"

namespace manysuns::test {
namespace {

std::vector<DeviceInFile> devices_in(const std::string& text, const ReadOptions& options = {}) {
  return read_each_device(source_of(text), options);
}

TEST(DeviceLayouts, AForwardAndAReverseSweepGiveTheirMeanAndTheHysteresis) {
  const ModelCell slow = small_cell(0.99, -0.002);
  const ModelCell fast = small_cell(1.01, 0.002);
  const std::vector shared{on_grid(slow), on_grid(fast)};
  const std::vector own{small_curve(1, slow), backwards(small_curve(1, fast))};
  const std::string up = lines_of({shared[0]}, "{v},{i}");
  const std::string down = lines_of({backwards(shared[1])}, "{v},{i}");
  const std::vector<std::vector<std::string>> layouts{
      {"V,I_fwd,I_rev\n" + lines_of(shared, "{v},{i},{i1}")},
      {"V,reverse,forward\n" + lines_of(shared, "{v},{i1},{i}")},
      {"V,I,V,I\n" + lines_of(own, "{v},{i},{v1},{i1}")},
      {"V,I\n" + up + down},
      {"V,I\n" + down + "\nV,I\n" + up},
      {"V,I\n" + up + down + up + down},
      {"direction,V,I\n" + lines_of({shared[0]}, "FW,{v},{i}") + lines_of({shared[1]}, "RV,{v},{i}")},
      {"V,I\n" + up, "V,I\n" + down}};
  for (const std::vector<std::string>& files : layouts) {
    SCOPED_TRACE(files[0].substr(0, 60));
    const Reading reading = read_texts(files);
    expect_cell(reading);
    EXPECT_FALSE(analyze(reading.measurement).turek.rs_mpp_ohm);
    ASSERT_TRUE(reading.hysteresis);
    EXPECT_NEAR(reading.hysteresis->index(), 1 - slow.peak().pmp_w / fast.peak().pmp_w, 5e-4);
  }
}

TEST(DeviceLayouts, SeveralCellsAreNamedInAnErrorAndEachHasItsOwnReading) {
  const std::vector cells{kSmallCell, small_cell(0.97, 0.004), small_cell(0.94, -0.003)};
  const std::vector curves{on_grid(cells[0]), on_grid(cells[1]), on_grid(cells[2])};
  const auto stacked = [&](const std::string& above, const std::string& format) {
    std::string text;
    for (std::size_t k = 0; k < 3; ++k) {
      const std::string letter(1, "abc"[k]);
      text += replaced(above + lines_of({curves[k]}, format) + "@", "@", letter);
      text.pop_back();
    }
    return text;
  };
  const std::string beside = lines_of(curves, "{v},{i},{i1},{i2}");
  for (const std::string& text :
       {"V,cell a (A),cell b (A),cell c (A)\n" + beside, "V,I1,I2,I3\n" + beside, "V,I_a,I_b,I_c\n" + beside,
        "V,I,I,I\n" + beside,
        "# suns: 1\nV,a_for,a_rev,b_for,b_rev,c_for,c_rev\n" + lines_of(curves, "{v},{i},{i},{i1},{i1},{i2},{i2}"),
        "cell,V,I\n" + stacked("", "@,{v},{i}"), "curve,suns,V,I\n" + stacked("", "@,1,{v},{i}"),
        "V,I\n" + stacked("", "{v},{i}"), stacked("Sample: @\nV,I\n", "{v},{i}")}) {
    SCOPED_TRACE(text.substr(0, 60));
    EXPECT_THAT(refusal_of(text), AllOf(HasSubstr("several devices"), HasSubstr("(3) "), HasSubstr("--each")));
    const std::vector<DeviceInFile> devices = devices_in(text);
    ASSERT_EQ(devices.size(), 3U);
    for (std::size_t k = 0; k < 3; ++k) expect_cell(devices[k].reading, cells[k]);
    expect_cell(read_texts({text}, {.device = "2"}), cells[1]);
  }
  const auto file = [&](std::size_t k) { return "V,I\n" + lines_of({curves[k]}, "{v},{i}"); };
  EXPECT_THAT(error_of([&] { read_texts({file(0), file(1)}); }), HasSubstr("several devices"));
}

TEST(DeviceLayouts, EachCellKeepsItsOwnFamilyAndArea) {
  std::string text;
  for (const double area_cm2 : {4.0, 5.0}) {
    text += fmt::format("Cell: no {0}\nArea: {0}\nsuns,V,I\n", area_cm2);
    for (const double suns : {1.0, 0.5, 0.04})
      text += lines_of(fmt::format("{},{{v}},{{i}}", suns), suns, small_cell(area_cm2 / 4));
  }
  const std::vector<DeviceInFile> devices = devices_in(text);
  ASSERT_EQ(devices.size(), 2U);
  EXPECT_EQ(devices[1].reading.measurement.area_cm2, 5);
  expect_cell(devices[1].reading, small_cell(1.25));
  for (const DeviceInFile& device : devices) expect_rs(device.reading);
}

TEST(DeviceLayouts, RepeatsAreAveragedAndLevelsOfLightAreNot) {
  const std::string repeats =
      "V,I1,I2\n" + lines_of({on_grid(small_cell(1.002)), on_grid(small_cell(0.998))}, "{v},{i},{i1}");
  EXPECT_THAT(expect_small_cell(repeats).warnings, Contains(HasSubstr("mean of 2 sweeps")));
  EXPECT_THAT(refusal_of(replaced(repeats, "I1,I2", "px1 (A),px2 (A)")), HasSubstr("several devices"));
  std::vector<Curve> family;
  for (const double suns : {1.0, 0.96, 0.5, 0.04}) family.push_back(on_grid(kSmallCell, suns));
  expect_rs(expect_small_cell("V,I1,I2,I3,I4\n" + lines_of(family, "{v},{i},{i1},{i2},{i3}")));
  // The dimmer curve has the higher Voc, so it is another cell's.
  EXPECT_THAT(refusal_of("V,I1,I2\n" + lines_of({family[0], on_grid(small_cell(0.5, 0.02))}, "{v},{i},{i1}")),
              HasSubstr("several devices"));
}

TEST(DeviceLayouts, AMonitorsReadingsTellNoCurvesApart) {
  std::string text = "G (W/m2),V,I\n";
  for (const double suns : {1.0, 0.5, 0.04}) text += lines_of(fmt::format("{}.{{n}},{{v}},{{i}}", 1000 * suns), suns);
  const Reading reading = expect_small_cell(text);
  EXPECT_EQ(reading.measurement.curves.size(), 3U);
  expect_rs(reading);
}

TEST(DeviceLayouts, OnlyOneTemperatureIsAnalysed) {
  const ModelCell warm = small_cell(1, -0.04);
  std::string matrix = "T (°C),suns,V,I\n";
  for (const double suns : {1.0, 0.5, 0.04}) {
    matrix += lines_of(fmt::format("45,{},{{v}},{{i}}", suns), suns, warm) +
              lines_of(fmt::format("25.{{n}},{},{{v}},{{i}}", suns), suns);
  }
  const Reading cool = expect_small_cell(matrix);
  expect_rs(cool);
  EXPECT_THAT(cool.warnings, Contains(HasSubstr("3 curves left out, whose temperature is 45 °C")));
  expect_cell(read_texts({matrix}, {.temperature_c = 45}), warm);
  const std::vector<DeviceInFile> both = devices_in(matrix);
  ASSERT_EQ(both.size(), 2U);
  EXPECT_EQ(both[1].reading.measurement.temperature_c, 45);

  const std::string lit = "# temperature_c: 25\nV,I\n" + lines_of("{v},{i}");
  expect_rs(read_texts({lit, "Voc,Isc,Temp [K]\n" + series_of("{v},{i},288.15", 0.02) + series_of("{v},{i},298.15") +
                                 series_of("{v},{i},318", -0.04)}));
  expect_rs(read_texts({lit, "15 °C\nVoc,Isc\n" + series_of("{v},{i}", 0.02) + "25 °C\n" + series_of("{v},{i}")}));
  const Reading apart = read_texts({lit, "# temperature_c: 35\nVoc,Isc\n" + series_of("{v},{i}", -0.02)});
  EXPECT_THAT(apart.measurement.open_circuit, IsEmpty());
  EXPECT_THAT(apart.warnings, Contains(HasSubstr("whose temperature is 35 °C and not 25 °C")));
  expect_small_cell("V,I 45°C,I 25°C\n" + lines_of({on_grid(warm), on_grid(kSmallCell)}, "{v},{i},{i1}"));
}

TEST(DeviceLayouts, ADimCurveSweptFarForwardIsLit) {
  Curve curve = on_grid(kSmallCell, 1e-3);
  const IvPoints iv = analyze(read_texts({"V,I\n" + lines_of({curve}, "{v},{i}")}).measurement).iv;
  EXPECT_LT(percent_off(iv.isc_a, 1.5e-4), 0.1);
  EXPECT_LT(percent_off(iv.voc_v, kSmallCell.voc_v(1e-3)), 0.1);
  // A dark curve's offset delivers only for a few millivolts.
  curve = on_grid(kSmallCell, 1e-4);
  EXPECT_FALSE(analyze(read_texts({"V,I\n" + lines_of({curve}, "{v},{i}")}).measurement).iv.isc_a);
}

TEST(DeviceLayouts, ALightThatCannotBeInSunsIsNotBelieved) {
  const std::string text = "# area_cm2: 4\nsuns,V,I\n" + lines_of("650,{v},{i}");
  const Reading reading = expect_small_cell(text);
  EXPECT_THAT(reading.warnings, Contains(HasSubstr("--light-unit W/m2")));
  EXPECT_FALSE(analyze(reading.measurement).iv.efficiency);
  EXPECT_EQ(expect_small_cell(text, {.light_unit = "W/m2"}).measurement.curves.at(0).suns, 0.65);
  EXPECT_EQ(expect_small_cell(text, {.area_cm2 = 0.006}).measurement.curves.at(0).suns, 650);
}

TEST(LastCheck, ValuesThatNoCellCanHaveAreNullWithAReason) {
  Measurement two_cells = kSmallCell.family({1});
  two_cells.curves.push_back(small_cell(1, -0.06).curve(0.04));
  Analysis analysis = analyze(two_cells);
  EXPECT_FALSE(analysis.turek.rs_mpp_ohm);
  EXPECT_THAT(points_of(analysis), IsEmpty());
  EXPECT_THAT(warnings_of(analysis), Contains(HasSubstr("Rs would be -")));

  two_cells.curves.back() = small_cell(1, 0.25).curve(0.04);
  analysis = analyze(two_cells);
  EXPECT_FALSE(analysis.losses.pff);
  EXPECT_THAT(warnings_of(analysis), Contains(HasSubstr("Voc does not rise with the light")));

  Measurement small = kSmallCell.family({1});
  small.area_cm2 = 1.2;
  EXPECT_THAT(warnings_of(analyze(small)), Contains(HasSubstr("above that of any solar cell")));
}

TEST(LastCheck, AShuntThatChangesWithTheLightIsNamed) {
  Measurement family = kSmallCell.family({0.04, 0.5});
  ModelCell leaky = kSmallCell;
  leaky.rp_ohm = 300;
  family.curves.push_back(leaky.curve(1));
  EXPECT_THAT(warnings_of(analyze(family)), Contains(HasSubstr("The shunt changes with the light")));
  EXPECT_THAT(warnings_of(analyze(leaky.family({0.04, 0.5, 1}))), Not(Contains(HasSubstr("The shunt changes"))));
}

TEST(AnalyzeCommand, GivesARowForEachCellAndDensitiesWithoutAnArea) {
  TempFolder folder;
  const ModelCell other = small_cell(0.9);
  const std::string path =
      folder.write("pixels.csv", "# suns: 1\nV,px1_fwd,px1_rev,px2_fwd,px2_rev\nV,mA/cm2,mA/cm2,mA/cm2,mA/cm2\n" +
                                     lines_of({on_grid(kSmallCell), on_grid(other)}, "{v},{j},{j},{j1},{j1}"));
  const std::vector<Json> rows = run_manysuns({"analyze", "--each", "--json", path}).json_lines();
  ASSERT_EQ(rows.size(), 2U);
  EXPECT_EQ(rows[1]["device"], "px 2");
  EXPECT_LT(percent_off(number_at(rows[1], "iv.jsc_a_per_cm2"), other.photocurrent_a / 4), 0.03);
  EXPECT_LT(percent_off(number_at(rows[1], "iv.efficiency"), other.peak().pmp_w / 0.4), 0.05);
  EXPECT_LT(percent_off(number_at(rows[1], "turek.rp_ohm_cm2"), 8000), 1);
  EXPECT_EQ(number_at(rows[1], "hysteresis.index"), 0);
  for (const char* key :
       {"area_cm2", "iv.isc_a", "iv.pmp_w", "turek.rp_ohm", "single_diode.i0_a", "hysteresis.forward_pmp_w"})
    EXPECT_FALSE(number_at(rows[1], key)) << key;
  EXPECT_THAT(run_manysuns({"analyze", path, "--cell", "px1"}).out,
              AllOf(HasSubstr("37.496 mA/cm²"), HasSubstr("Hysteresis")));
  EXPECT_LT(
      percent_off(number_at(run_manysuns({"analyze", path, "--current-column", "px2_rev", "--area", "4", "--json"})
                                .json_lines()
                                .at(0),
                            "iv.pmp_w"),
                  other.peak().pmp_w),
      0.05);
}

}  // namespace
}  // namespace manysuns::test
