// What the readers say as types: codes, values in doubt, guessed units, and the options that settle an error.
#include <regex>

#include "tests/formats/written_cell.h"

namespace manysuns::test {
namespace {

TEST(ReaderDiagnostics, EachWarningHasACodeAndWhatWasMendedPutsNothingInDoubt) {
  Curve curve = small_curve();
  curve.current_a[20] += 0.05;
  const Reading reading = expect_small_cell(lines_of({curve}, "{v},{i}") + "0.9,\n\nEnd of the sweep\n");
  EXPECT_THAT(codes_of(reading), ElementsAre("no_header", "text_not_read", "rows_left_out", "spikes_left_out"));
  EXPECT_EQ(doubt_of(reading), Doubt::kNothing);
  EXPECT_EQ(reading.diagnostics.at(0).option, "current_unit");
  EXPECT_TRUE(std::ranges::equal(reading.warnings, reading.diagnostics, {}, {}, &Diagnostic::text));
}

TEST(ReaderDiagnostics, ValuesThatMayBeWrongAreInDoubt) {
  const std::vector two{on_grid(kSmallCell), on_grid(kSmallCell, 0.5)};
  const std::string dim = "# temperature_c: 25\nsuns,V,I\n" + lines_of("0.5,{v},{i}", 0.5);
  Curve holed = two[0];
  for (auto* values : {&holed.voltage_v, &holed.current_a}) values->erase(values->begin() + 45, values->begin() + 61);
  struct Case {
    std::vector<std::string> files;
    std::string code;
    Doubt doubted;
    Doubt trusted = Doubt::kNothing;
  };
  for (const Case& own : std::vector<Case>{
           {{"V,I\n" + lines_of(two, "{v},{i}\n{v},{i1}")}, "curves_mixed", Doubt::kPower},
           {{"V,I\n" + lines_of({holed}, "{v},{i}")},
            "points_missing_at_maximum",
            Doubt::kPower,
            Doubt::kIsc | Doubt::kVoc},
           {{"V,I\n" + lines_of("{mv},{i}")}, "voltage_unit_in_doubt", Doubt::kVoc},
           {{"V,I\n" + lines_of("{v},{ma}")}, "current_unit_in_doubt", Doubt::kPower, Doubt::kVoc},
           {{"suns,V,I\n" + lines_of("900,{v},{i}")}, "light_unit_in_doubt", Doubt::kEfficiency, Doubt::kPower},
           {{dim + lines_of("1,{v},{i}", 0)}, "main_curve_missing", Doubt::kPower},
           {{dim, "# temperature_c: 26\nsuns,V,I\n" + lines_of("1,{v},{i}")},
            "temperatures_differ",
            Doubt::kResistance,
            Doubt::kPower}}) {
    const Reading reading = read_texts(own.files);
    EXPECT_THAT(codes_of(reading), Contains(own.code));
    EXPECT_TRUE(overlap(doubt_of(reading), own.doubted)) << own.code;
    EXPECT_FALSE(overlap(doubt_of(reading), own.trusted)) << own.code;
  }
}

TEST(ReaderDiagnostics, ManyWarningsCrowdOutNoDoubt) {
  std::string text = "curve,suns,V,I\n";
  for (int number = 1; number <= 60; ++number) {
    Curve curve = on_grid(kSmallCell, std::pow(0.95, 60 - number));
    curve.current_a[20] += 0.05;
    if (number == 60) std::ranges::for_each(std::span(curve.current_a).first(35), [](double& a) { a *= 0.8; });
    text += lines_of({curve}, fmt::format("{},{},{{v}},{{i}}", number, std::pow(0.95, 60 - number)));
  }
  const Reading reading = read_texts({text});
  EXPECT_EQ(reading.diagnostics.size(), 41U);
  EXPECT_EQ(doubt_of(reading), Doubt::kEverything);
}

TEST(ReaderDiagnostics, UnitsThatNobodyStatedAreKnownAsGuessed) {
  const std::string rows = lines_of("{v},{i},1");
  EXPECT_EQ(read_texts({"V,I,Light\n" + rows}).guessed, (GuessedUnits{true, true, true}));
  EXPECT_EQ(read_texts({"V (V),I,suns\n" + rows}).guessed, (GuessedUnits{.current = true}));
  EXPECT_EQ(read_texts({"voltage_v,current_a,suns\n" + rows}).guessed, GuessedUnits());
  EXPECT_EQ(read_texts({"V,I,suns\n" + rows}, {.current_unit = "A", .voltage_unit = "V"}).guessed, GuessedUnits());
  EXPECT_FALSE(read_texts({"Isc: 150 mA\nV,I,suns\n" + rows}).guessed.current);
  EXPECT_EQ(read_device({sample("halm.txt")}, {}).guessed, GuessedUnits());
}

TEST(ReaderDiagnostics, AFileThatEndsWithinANumberIsInDoubt) {
  const std::string loana = contents_of(sample("loana.lgt"));
  std::string fixed = "V,I\n";
  const Curve curve = on_grid(kSmallCell);
  for (std::size_t i = 0; i < 60; ++i) fixed += fmt::format("{:.3f},{:.5f}\n", curve.voltage_v[i], curve.current_a[i]);
  const std::string free = "V,I\n" + lines_of("{v},{i}");
  for (std::string text : {fixed, free, loana}) {
    text.resize(text.find_last_not_of("\r\n") + 1);
    EXPECT_EQ(doubt_of(read_texts({text})), Doubt::kNothing);
    text.resize(text.rfind('.') + 2);
    EXPECT_THAT(codes_of(read_texts({text})), Contains("file_cut_short")) << text.substr(text.size() - 40);
    EXPECT_THAT(codes_of(read_texts({text + '\n'})), Not(Contains("file_cut_short")));
  }
  // A sweep may end at open circuit, but does not leap there.
  EXPECT_EQ(doubt_of(read_texts({"V,I\n0,1.0012\n0.3,0.9951\n0.55,0.8123\n0.6,0.4532\n0.63,0"})), Doubt::kNothing);
  EXPECT_EQ(doubt_of(read_texts({"V,I\n0,1.0012\n0.3,0.9951\n0.4,0.9823\n0.5,0.9532\n0.55,0"})), Doubt::kEverything);
}

TEST(ReaderDiagnostics, AnErrorSpellsItsOptionsForEachEdgeAndLeavesTheUsersTextAlone) {
  try {
    read_texts({"x --area,b,c\n" + lines_of("{n},{v},{i}")});
    FAIL();
  } catch (const Error& error) {
    EXPECT_THAT(error.what(), HasSubstr("name it with --voltage-column, or pass over lines with --skip-rows"));
    EXPECT_THAT(AdvisedError::message_of(error).with_keywords,
                AllOf(HasSubstr("\"x --area\""), HasSubstr("with voltage_column, or pass over lines with skip_rows")));
  }
}

TEST(ReaderDiagnostics, TheManualListsEveryCode) {
  const std::string kinds = contents_of(source_path("host/files/diagnostic_kinds.h"));
  const std::string manual = contents_of(source_path("docs/formats.md"));
  const std::regex code(R"re(\{\s*"([a-z_]+)",)re");
  std::size_t count = 0;
  for (std::sregex_iterator match(kinds.begin(), kinds.end(), code); match != std::sregex_iterator(); ++match, ++count)
    EXPECT_NE(manual.find('`' + (*match)[1].str() + '`'), std::string::npos) << (*match)[1];
  EXPECT_GT(count, 40U);
}

}  // namespace
}  // namespace manysuns::test
