// Instruments' files, and the untidy data of real labs. The samples are all of one model cell, in each layout.
#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "files/reading.h"
#include "tests/common/model_cell.h"
#include "tests/common/process.h"
#include "tests/formats/written_cell.h"

namespace manysuns::test {
namespace {

constexpr ModelCell kSampleCell{.photocurrent_a = 2, .i01_a = 1e-11, .nondistributed_ohm = 0.01};

TEST(Instruments, EachIsKnownByItsContentAndGivesTheCell) {
  for (const auto& [files, format] :
       std::vector<std::pair<std::vector<std::string>, std::string>>{{{"halm.txt"}, "h.a.l.m."},
                                                                     {{"loana.lgt", "loana.jv"}, "LOANA"},
                                                                     {{"sinton.mfr"}, "Sinton"},
                                                                     {{"workbook.xlsx"}, "sheet \"IV\""}}) {
    SCOPED_TRACE(format);
    TempFolder folder;
    std::vector<std::string> paths;
    for (const std::string& file : files)
      paths.push_back(folder.write(std::to_string(paths.size()) + ".csv", contents_of(sample(file))));
    const Reading reading = read_device(paths, {});
    EXPECT_THAT(reading.notes.front().format, HasSubstr(format));
    EXPECT_EQ(reading.measurement.area_cm2, 50);
    const Analysis analysis = analyze(reading.measurement);
    EXPECT_LT(percent_off(analysis.iv.pmp_w, kSampleCell.peak().pmp_w), 0.01);
    EXPECT_LT(percent_off(analysis.iv.voc_v, kSampleCell.voc_v()), 0.03);
    if (files.front() != "workbook.xlsx") {
      EXPECT_EQ(reading.measurement.temperature_c, 25);
      EXPECT_LT(percent_off(analysis.turek.rs_mpp_ohm, 0.01), 1);
    }
  }
}

TEST(Instruments, AFlashThatMisfiredCostsOnlyItsOwnPoints) {
  std::string text = contents_of(sample("sinton.mfr"));
  const std::string light = "0.15 0.27 0.26 0.25 0.225 0.2 0.175 0.15 ";
  text.replace(text.find(light, text.find("VLoad Array")), light.size(), "0 0 0 0 0.05 0.1 0.2 0.25 ");
  TempFolder folder;
  const Reading reading = read_device({folder.write("misfire.mfr", text)}, {});
  EXPECT_THAT(reading.warnings, Contains(HasSubstr("Load flash 1 is left out")));
  EXPECT_LT(percent_off(analyze(reading.measurement).turek.rs_mpp_ohm, 0.01), 1);
}

TEST(Instruments, ADamagedFileNamesThePlace) {
  TempFolder folder;
  const auto refusal = [&](const std::string& content) {
    return error_of([&] { read_device({folder.write("f", content)}, {}); });
  };
  EXPECT_THAT(refusal(replaced(contents_of(sample("halm.txt")), "5000.0", "wide")), HasSubstr("f:5: \"wide\""));
  EXPECT_THAT(refusal(contents_of(sample("loana.lgt")) + "0.7\tx\n"), HasSubstr("\"x\" in column 2"));
  EXPECT_THAT(refusal(replaced(contents_of(sample("sinton.mfr")), "=17 4", "=999999999999 4")),
              HasSubstr("f:14: Averaged Data Out (VLoad"));
  EXPECT_THAT(refusal(contents_of(sample("workbook.xlsx")).substr(0, 900)), HasSubstr("damaged or cut short"));
}

TEST(Instruments, RealFilesAgreeWithTheirTesters) {
  SKIP_WITHOUT_MEASURED_DATA();
  EXPECT_LT(percent_off(analyze_files({measured_path("halm-cell/example_lightIV_Halm.txt")}).iv.pmp_w, 5.03382), 0.2);
  const std::string loana = measured_path("isfh-cell/32_14.");
  const Analysis sound_cell = analyze_files({loana + "drk", loana + "lgt", loana + "jv"});
  EXPECT_LT(percent_off(sound_cell.iv.efficiency, 0.2209), 0.1);
  EXPECT_THAT(warnings_of(sound_cell), IsEmpty());
  EXPECT_LT(percent_off(analyze_files({measured_path("sinton-modules/intact-60-cell.mfr")}).turek.rs_mpp_ohm, 0.310),
            5);
  for (const std::vector<std::string>& paths : {std::vector{measured_path("halm-cell/example_lightIV_Halm.txt")},
                                                {loana + "drk", loana + "lgt", loana + "jv"},
                                                {measured_path("sinton-modules/intact-60-cell.mfr")},
                                                {measured_path("sinton-modules/cracked-72-cell.csv")}}) {
    EXPECT_EQ(doubt_of(read_device(paths, {})), Doubt::kNothing) << paths.front();
  }
  // The steps that its bypass diodes make are no spikes.
  EXPECT_THAT(read_device({measured_path("sinton-modules/cracked-72-cell.csv")}, {}).warnings,
              Not(Contains(HasSubstr("clipped"))));
}

class UntidyData : public ::testing::Test {
 protected:
  struct Row {
    double suns;
    double v;
    double i;
  };

  void SetUp() override {
    for (const Curve& curve : kSampleCell.family({0, 0.04, 0.1, 0.5, 1}, 120).curves) {
      for (std::size_t k = 0; k < curve.voltage_v.size(); ++k)
        rows.push_back({*curve.suns, curve.voltage_v[k], curve.current_a[k]});
    }
  }

  [[nodiscard]] std::string text() const {
    std::string table = "# area_cm2: 50\nsuns,voltage_v,current_a\n";
    for (const Row& row : rows) table += fmt::format("{},{},{}\n", row.suns, row.v, row.i);
    return table;
  }

  /// Returns the reading, for its warnings.
  Reading expect_the_clean_result(const std::vector<std::string>& paths = {}, const ReadOptions& options = {}) {
    Reading reading = read_device(paths.empty() ? std::vector{folder.write("cell.csv", text())} : paths, options);
    const Analysis analysis = analyze(reading.measurement);
    EXPECT_LT(percent_off(analysis.iv.isc_a, 2 / (1 + 0.01 / 50)), 1e-3);
    EXPECT_LT(percent_off(analysis.iv.voc_v, kSampleCell.voc_v()), 1e-3);
    EXPECT_LT(percent_off(analysis.iv.pmp_w, kSampleCell.peak().pmp_w), 2e-3);
    EXPECT_LT(percent_off(analysis.turek.rs_mpp_ohm, 0.01), 0.1);
    return reading;
  }

  TempFolder folder;
  std::vector<Row> rows;
};

TEST_F(UntidyData, CleanRowsRaiseNoWarning) { EXPECT_THAT(expect_the_clean_result().warnings, IsEmpty()); }

TEST_F(UntidyData, AnyOrderRepeatsAndUpAndDown) {
  for (std::size_t k = rows.size(); k-- > 0;) {
    rows.push_back({rows[k].suns, rows[k].v, rows[k].i + 1e-3});
    rows[k].i -= 1e-3;
  }
  expect_the_clean_result();
  std::ranges::shuffle(rows, std::mt19937(1));
  expect_the_clean_result();
}

TEST_F(UntidyData, EveryConventionOfSigns) {
  for (Row& row : rows) row.i = -row.i;
  EXPECT_THAT(expect_the_clean_result().notes[0].sign, StartsWith("the load's convention"));
  for (Row& row : rows) row.v = -row.v;
  EXPECT_THAT(expect_the_clean_result().notes[0].sign, AllOf(StartsWith("current is positive"), HasSubstr("reversed")));
  for (Row& row : rows) row.i = -row.i;
  EXPECT_THAT(expect_the_clean_result().notes[0].sign, AllOf(StartsWith("the load's"), HasSubstr("reversed")));
}

TEST_F(UntidyData, ClippedAtTheComplianceLimit) {
  for (Row& row : rows) row.i = std::max(row.i, -0.6);
  EXPECT_THAT(expect_the_clean_result().warnings, Contains(HasSubstr("compliance limit")));
}

TEST_F(UntidyData, AClippedFlatPartGivesNoIsc) {
  std::erase_if(rows, [](const Row& row) { return row.suns != 1; });
  for (Row& row : rows) row.i = std::min(row.i, 1.5);
  EXPECT_FALSE(analyze_files({folder.write("cell.csv", text())}).iv.isc_a);
}

TEST_F(UntidyData, SingleSpikes) {
  for (const std::size_t k : {0, 15, 60, 104, 113}) rows[4 * 120 + k].i += k % 4 == 0 && k > 0 ? 0.5 : -0.4;
  EXPECT_THAT(expect_the_clean_result().warnings, ElementsAre(HasSubstr("curve 5 (1 sun): 5 spikes")));
}

TEST_F(UntidyData, ASpikeOfVoltage) {
  rows[4 * 120 + 50].v = 5;
  EXPECT_THAT(expect_the_clean_result().warnings, ElementsAre(HasSubstr("1 spike left")));
}

TEST_F(UntidyData, ADeadCurveAndAnUnmarkedDarkOne) {
  for (Row& row : rows) {
    if (row.suns == 0.5) row.i = 0;
    if (row.suns == 0) row.suns = 0.98;
  }
  EXPECT_THAT(expect_the_clean_result().warnings,
              ElementsAre(HasSubstr("taken as a dark curve"), HasSubstr("No current flows in curve 4")));
}

TEST_F(UntidyData, MillivoltsLabelledAsVoltsAreNamed) {
  for (Row& row : rows) row.v *= 1000;
  EXPECT_THAT(error_of([&] { read_device({folder.write("cell.csv", text())}, {}); }),
              HasSubstr("Millivolts labelled as volts"));
  expect_the_clean_result({}, {.voltage_unit = "mV"});
}

TEST_F(UntidyData, CurvesSideBySideOrInFilesNamedForTheirLight) {
  std::string wide = "dark;;0.04 sun;;100 W/m²;;0,5 sun;;1 sun;\nU;I;U;I;U;I;U;I;U;I\n";
  std::vector<std::string> files(5);
  for (std::size_t k = 0; k < 120; ++k) {
    for (std::size_t curve = 0; curve < 5; ++curve) {
      const Row& row = rows[curve * 120 + k];
      wide += fmt::format("{};{}{}", row.v, row.i, curve < 4 ? ';' : '\n');
      files[curve] += fmt::format("{} {}\n", row.v, -row.i);
    }
  }
  EXPECT_EQ(expect_the_clean_result({folder.write("wide.csv", wide)}).measurement.curves.at(2).suns, 0.1);
  const std::array names{"a_dark.txt", "a_0p04sun.txt", "a_100Wm2.txt", "a 0.5 Sun.txt", "a_1sun.txt"};
  for (std::size_t curve = 0; curve < 5; ++curve) files[curve] = folder.write(names.at(curve), files[curve]);
  EXPECT_EQ(expect_the_clean_result(files).measurement.curves.at(1).suns, 0.04);
}

TEST(Limits, OversizedInputIsRefusedUnderACapOnMemoryAndTime) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "the sanitizer needs more address space than the cap allows";
#endif
  TempFolder folder;
  std::filesystem::resize_file(folder.write("huge.csv", "V,I\n"), std::size_t{5} << 30U);
  std::string many_curves = "curve,V,I\n";
  for (int curve = 0; curve <= 20'000; ++curve) many_curves += std::to_string(curve) + ",0,1\n";
  const std::string bomb =
      "import sys, zipfile\nwith zipfile.ZipFile(sys.argv[1], 'w', zipfile.ZIP_DEFLATED, compresslevel=1) as z:\n"
      "    z.writestr('xl/workbook.xml', bytes(300 << 20))";
  ASSERT_EQ(run_command({"/usr/bin/python3", "-c", bomb, folder / "bomb.xlsx"}).status, 0);
  for (const std::string& path :
       {folder / "huge.csv", folder / "bomb.xlsx", folder.write("long.csv", std::string(20 << 20, '1')),
        folder.write("wide.csv", "1,2\n1,2\n" + std::string(3000, ',') + "1\n"),
        folder.write("curves.csv", many_curves)}) {
    const Finished run = run_command({"prlimit", "--as=250000000", "--cpu=2", kProgram, "analyze", path});
    EXPECT_EQ(run.status, 1) << path;
    EXPECT_THAT(run.err, HasSubstr("the limit of"));
  }
}

}  // namespace
}  // namespace manysuns::test
