// The user's say on a file's format and layout.
#include "files/layout_file.h"
#include "tests/common/process.h"
#include "tests/formats/written_cell.h"

namespace manysuns::test {
namespace {

TEST(FormatOption, OverridesTheGuess) {
  // A remark makes this table look like an instrument's export.
  const std::string table = "# made from [V]Uraw and [A]Icor\nV,I\n" + lines_of("{v},{i}");
  EXPECT_THAT(refusal_of(table), HasSubstr("holds no sweep"));
  expect_small_cell(table, {.format = "table"});
  // And a long preamble hides an instrument's marks.
  const std::string padding = replaced(std::string(2000, '@'), "@", "Remark:\tnone\n");
  for (const auto& [file, format] : {std::pair("halm.txt", "halm"), {"loana.lgt", "loana"}}) {
    EXPECT_EQ(read_texts({padding + contents_of(sample(file))}, {.format = format}).measurement.curves.at(0).current_a,
              read_device({sample(file)}, {}).measurement.curves.at(0).current_a);
  }
  EXPECT_THAT(read_device({sample("sinton.mfr")}, {.format = "sinton"}).notes.at(0).format, HasSubstr("Sinton"));
  for (const char* format : {"halm", "loana", "sinton", "sinton-suns-voc"})
    EXPECT_THAT(refusal_of("V,I\n" + lines_of("{v},{i}"), {.format = format}), StartsWith("cell.txt: ")) << format;
}

TEST(FormatOption, AnOptionThatServesNoFileIsAnError) {
  const Finished run = run_manysuns({"analyze", sample("halm.txt"), "--voltage-unit", "mV"});
  EXPECT_EQ(run.status, 1);
  EXPECT_THAT(run.err, HasSubstr("halm.txt: --voltage-unit cannot be used for the format halm"));
  for (const char* file : {"halm.txt", "loana.lgt", "sinton.mfr"}) {
    const std::string text = contents_of(sample(file));
    EXPECT_THAT(refusal_of(text, {.current_columns = {"nosuch"}}), HasSubstr("--current-column cannot be used"));
    EXPECT_THAT(refusal_of(text, {.layout = {.skip_rows = 1}}), HasSubstr("--skip-rows cannot be used"));
    EXPECT_EQ(read_texts({text}, {.area_cm2 = 60, .suns = 1, .current_unit = "mA"}).measurement.area_cm2, 60);
    EXPECT_THAT(codes_of(read_texts({text}, {.voltage_unit = "mV", .for_mixed_formats = true})),
                Contains("option_not_used"));
  }
  EXPECT_THAT(refusal_of("V,I\n" + lines_of("{v},{i}"), {.layout = {.sheet = "IV"}}), HasSubstr("no workbook"));
  const Reading both =
      read_texts({contents_of(sample("loana.lgt")), "Voc,Isc\n" + series_of("{mv},{i}")}, {.voltage_unit = "mV"});
  EXPECT_THAT(codes_of(both), Contains("option_not_used"));
  EXPECT_LT(both.measurement.open_circuit.at(0).voc_v.at(0), 1);
}

TEST(LayoutFile, PinsHowATableIsReadAndFlagsOverrideIt) {
  TempFolder folder;
  const std::string layout = folder.write("tester.toml", R"(format = 1
file_format = "table"
skip_rows = 1
delimiter = "semicolon"
decimal_mark = "comma"
voltage_column = "b"
voltage_unit = "mV"
current_unit = "mA"
area_cm2 = 5
junctions = 2

[[curve]]
current_column = "c"

[[curve]]
current_column = "4"
)");
  const std::string rows = lines_of({on_grid(kSmallCell), on_grid(kSmallCell, 0.04)}, "{n};{mv};{ma};{ma1}");
  const std::string text = "1;2;3;4\na;b;c;d\n" + replaced(rows, ".", ",");
  ReadOptions options{.area_cm2 = 4};
  add_layout(SettingsText::from_file(layout), options);
  const Reading reading = expect_small_cell(text, options);
  expect_rs(reading);
  EXPECT_EQ(reading.measurement.area_cm2, 4);
  EXPECT_EQ(reading.measurement.junctions, 2);
  EXPECT_EQ(reading.guessed, GuessedUnits());
  // A file that departs from the layout is refused.
  EXPECT_THAT(refusal_of(replaced(text, "b;c", "x;c"), options), HasSubstr("there is no column \"b\""));
  EXPECT_THAT(refusal_of(replaced(text, ";", "\t"), options), StartsWith("cell.txt"));
  const Json result =
      run_manysuns({"analyze", folder.write("cell.csv", text), "--layout", layout, "--json"}).json_lines().at(0);
  EXPECT_EQ(result["area_cm2"], 5);
  EXPECT_LT(percent_off(number_at(result, "iv.pmp_w"), kSmallCell.peak().pmp_w), 0.05);
}

TEST(LayoutFile, EveryMistakeIsNamedWithItsLine) {
  ReadOptions options;
  EXPECT_THAT(
      error_of([&] { add_layout({"t.toml", "current_unit = \"amps\"\njunctions = 1.5\narea = 4\n"}, options); }),
      AllOf(HasSubstr("t.toml:1: "), HasSubstr("t.toml:2: junctions must be a whole"), HasSubstr("t.toml:3: ")));
  EXPECT_THAT(error_of([&] { add_layout({"t.toml", "format = 2\n"}, options); }), HasSubstr("newer release"));
}

}  // namespace
}  // namespace manysuns::test
