// Files of loggers, source meters and simulators, and what the name of a file may decide.
#include "tests/formats/written_cell.h"

namespace manysuns::test {
namespace {

Reading read_named(const std::string& name, const std::string& text) {
  return read_device(1, [&](std::size_t) { return tables::source_from_bytes(text, name); }, {});
}

std::string list_of(const std::string& format, double suns = 1, const ModelCell& cell = kSmallCell) {
  std::string list = replaced(lines_of(format, suns, cell), "\n", "");
  return list.erase(list.find_last_not_of(";, ") + 1);
}

TEST(FileNames, GiveTheLightOnlyWhereTheDataAgreeAndTheOutputSaysSo) {
  const std::string lit = "V,I\n" + lines_of("{v},{i}");
  for (const auto& [name, suns] : {std::pair("a_1.00e+00sun_t_2.5E+0.txt", 1.0),
                                   {"a_5e-1sun.txt", 0.5},
                                   {"b 8.0E2Wm2.txt", 0.8},
                                   {"run3e_0p5sun.txt", 0.5}}) {
    const Reading reading = read_named(name, lit);
    EXPECT_NEAR(reading.measurement.curves.at(0).suns.value_or(0), suns, 1e-12) << name;
    EXPECT_THAT(reading.notes.at(0).columns, Contains(HasSubstr("from the file's name")));
  }
  EXPECT_THAT(read_named("1sun.txt", "# suns: 0.9\n" + lit).notes.at(0).columns, Not(Contains(HasSubstr("name"))));
  const Reading overruled = read_named("Dark_and_Lit_T4.dat", lit);
  expect_cell(overruled);
  EXPECT_THAT(codes_of(overruled), ElementsAre("name_overruled"));
  const Reading dark = read_named("T4_dark.dat", "V,I\n" + lines_of({on_grid(kSmallCell, 0)}, "{v},{i}"));
  EXPECT_EQ(dark.measurement.curves.at(0).suns, 0);
  EXPECT_THAT(dark.warnings, IsEmpty());
}

TEST(FileNames, AWeakPhotocurrentIsNotTakenForDarkInSilence) {
  const std::string weak = "V,I\n" + lines_of({on_grid(kSmallCell, 2e-4)}, "{v},{i}");
  const auto says_so = ElementsAre(AllOf(HasSubstr("taken as dark"), HasSubstr("--suns")));
  EXPECT_THAT(read_named("cell.txt", weak).warnings, says_so);
  EXPECT_THAT(read_named("dark.txt", "V,I\n" + lines_of({on_grid(kSmallCell, 2e-3)}, "{v},{i}")).warnings, says_so);
  EXPECT_LT(percent_off(analyze(read_texts({weak}, {.suns = 2e-4}).measurement).iv.isc_a, 3e-5), 1);
}

TEST(LoggerLayouts, SettingsInOtherWords) {
  for (const char* settings : {"Messtemperatur      38°C\nZellenfläche  4 qcm\nLichtintensität  1000 W/m²\n",
                               "Chuck temp (degrees Celsius):\t38\nArea (square cm):\t4.0\nPin = 100 mW/cm2\n",
                               "Stage temperature: 100.4 Fahrenheit\nIlluminated area: 400 square millimetres\n"
                               "Incident power on the structure\t100\tmW/cm2\n"}) {
    const Measurement read = expect_small_cell(settings + ("V\tI\n" + lines_of("{v}\t{i}"))).measurement;
    EXPECT_NEAR(read.temperature_c.value_or(0), 38, 1e-9) << settings;
    EXPECT_NEAR(read.area_cm2.value_or(0), 4, 1e-9) << settings;
    EXPECT_EQ(read.curves.at(0).suns, 1) << settings;
  }
  EXPECT_FALSE(expect_small_cell("Raumtemperatur: 21 °C\nV,I\n" + lines_of("{v},{i}")).measurement.temperature_c);
}

TEST(LoggerLayouts, CurvesPackedIntoFields) {
  const std::string header = "Time,Module,Voc (V),Isc (A),G (W/m2),Voltage Trace (V),Current Trace (mA)\n";
  for (const auto& [open, between, close] : {std::tuple("", ";", ""), {"\"[", ", ", "]\""}, {"", " ", ""}}) {
    const auto row = [&](const char* module, double suns, const ModelCell& cell) {
      return fmt::format("1/2/26 7:10,{0},{1},{2},{3},{4}{5}{6},{4}{7}{6}\n", module, cell.voc_v(suns), 0.15 * suns,
                         1000 * suns, open, list_of(std::string("{v}") + between, suns, cell), close,
                         list_of(std::string("{ma}") + between, suns, cell));
    };
    const std::string text = header + row("a", 0.04, kSmallCell) + row("a", 0.5, kSmallCell) + row("a", 1, kSmallCell);
    const Reading reading = expect_small_cell(text);
    expect_rs(reading);
    EXPECT_EQ(reading.measurement.curves.at(1).suns, 0.5);
    expect_cell(read_texts({text + row("b", 1, small_cell(0.9))}, {.device = "b"}), small_cell(0.9));
    const std::string unnamed = replaced(text, "Voltage Trace (V),Current Trace (mA)", "x,y");
    EXPECT_THAT(refusal_of(unnamed), HasSubstr(":2: column \"x\" holds a list of numbers"));
    expect_small_cell(unnamed, {.current_unit = "mA", .voltage_columns = {"x"}, .current_columns = {"y"}});
  }
  EXPECT_THAT(refusal_of("n,V,I\n1," + list_of("{v};") + ',' + list_of("{i};") + ";1\n"),
              HasSubstr("has 90, and that in column 3 has 91"));
}

TEST(LoggerLayouts, ASourceMetersBufferOnOneLine) {
  for (const char* format : {"{v},{i},", "{v},{i},{n},", "{v},{i},+9.91E+37,{n},21508,", "{v};{i};{n};0;"}) {
    EXPECT_THAT(codes_of(expect_small_cell(list_of(format) + '\n')), Contains("readings_on_one_line"));
  }
  expect_small_cell("Area: 4\nV (mV),I (mA),t\n" + list_of("{mv},{ma},{n},"));
  const Curve long_sweep = kSmallCell.curve(1, 2500);
  expect_small_cell(replaced(lines_of({long_sweep}, "{v},{i},+9.910000E+37,{n},+2.150800E+04,"), "\n", ""));
  EXPECT_THAT(refusal_of(list_of("{i},")), HasSubstr("all numbers stand on one line"));
  EXPECT_THAT(refusal_of(list_of("{v},+9.91E+37,{n},")), HasSubstr("all numbers stand on one line"));
  EXPECT_THAT(refusal_of(list_of("{i},{n},")), HasSubstr("--voltage-column"));
}

Curve first_points(Curve curve, std::size_t count) {
  curve.voltage_v.resize(count);
  curve.current_a.resize(count);
  return curve;
}

TEST(LoggerLayouts, EachStepOfABatchKeepsItsNumberAndItsParameters) {
  const auto step = [](int number, double mw_per_cm2, const Curve& curve) {
    return fmt::format(
               "Batch simulation #\t1\tstep\t{0}\tof\t4\nIncident power\t{1}\tmW/cm2\n\n**Batch parameters**\n"
               "absorber>>thickness[um]:\t 0.{0}\n\nv(V)\ti(A)\n",
               number, mw_per_cm2) +
           lines_of({curve}, "{v}\t{i}") + '\n';
  };
  // The second stops early, and the third has not converged at all.
  const std::string batch = step(1, 100, on_grid(small_cell(0.5, -0.02))) +
                            step(2, 100, first_points(on_grid(small_cell(0.7)), 30)) + step(3, 100, {}) +
                            step(4, 100, on_grid(kSmallCell));
  const std::vector<DeviceInFile> devices = read_each_device(source_of(batch), {});
  ASSERT_EQ(devices.size(), 3U);
  EXPECT_EQ(devices[2].name, "step 4, absorber>>thickness[um]: 0.4");
  EXPECT_LT(percent_off(analyze(read_texts({batch}, {.device = "2"}).measurement).iv.isc_a, 0.105), 0.03);
  expect_small_cell(batch, {.device = "4"});
  EXPECT_THAT(refusal_of(batch, {.device = "3"}), HasSubstr("(4) \"step 4"));
  expect_rs(
      expect_small_cell(step(1, 4, small_curve(0.04)) + step(2, 50, small_curve(0.5)) + step(3, 100, small_curve())));
}

TEST(LoggerLayouts, ACellWhoseSweepStopsEarlyKeepsItsPlace) {
  std::string text;
  for (const Curve& curve :
       {on_grid(small_cell(0.95)), first_points(on_grid(small_cell(0.97)), 30), on_grid(kSmallCell)})
    text += "V,I\n" + lines_of({curve}, "{v},{i}");
  EXPECT_EQ(read_each_device(source_of(text), {}).size(), 3U);
  expect_small_cell(text, {.device = "3"});
}

TEST(ManyDevices, AFileMayHoldMoreCurvesThanOneDevice) {
  const std::string rows = "V,I\n0,1\n0.5,0.9\n0.6,0.5\n0.65,-0.1\n0.7,-2\n";
  std::string cells;
  for (int number = 1; number <= 2000; ++number) cells += fmt::format("Cell: no {}\n{}", number, rows);
  const std::vector<DeviceInFile> devices = read_each_device(tables::source_from_bytes(cells, "lot"), {});
  ASSERT_EQ(devices.size(), 2000U);
  EXPECT_EQ(devices.back().reading.measurement.curves.size(), 1U);
  std::string dark = "curve,V,I\n";
  for (int number = 0; number < 1025; ++number) dark += fmt::format("{0},0,0\n{0},0.5,-0.1\n{0},0.6,-1\n", number);
  EXPECT_THAT(refusal_of(dark), HasSubstr("the device passes the limit of 1024 curves"));
}

}  // namespace
}  // namespace manysuns::test
