

#include <fmt/format.h>

#include "files/curves/column_reading.h"
#include "files/reading.h"
#include "files/tables/bounds.h"
#include "results/csv.h"
#include "tests/common/helpers.h"

namespace manysuns::test {
namespace {

constexpr const char* kClean = "# area_cm2: 4.5\nvoltage_v,current_a\n0,0.15\n0.25,0.149\n0.5,0.125\n0.625,-0.5\n";

Reading read_text(const std::string& text, const ReadOptions& options = {}, const std::string& name = "cell.csv") {
  TempFolder folder;
  return read_device({folder.write(name, text)}, options);
}

void expect_clean_curve(const std::string& text, const ReadOptions& options = {}) {
  SCOPED_TRACE(text);
  const Measurement measurement = read_text(text, options).measurement;
  ASSERT_EQ(measurement.curves.size(), 1U);
  EXPECT_THAT(measurement.curves[0].voltage_v, ::testing::Pointwise(::testing::DoubleEq(), {0.0, 0.25, 0.5, 0.625}));
  EXPECT_THAT(measurement.curves[0].current_a, ::testing::Pointwise(::testing::DoubleEq(), {0.15, 0.149, 0.125, -0.5}));
  EXPECT_DOUBLE_EQ(measurement.area_cm2.value_or(0), 4.5);
}

std::string utf16(std::string_view ascii, bool big_endian) {
  std::string wide;
  for (const char c : ascii) wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

TEST(Tables, EncodingsAndLineEndsDoNotMatter) {
  for (const std::string& text :
       {std::string(kClean), "\xEF\xBB\xBF" + std::string(kClean), replaced(kClean, "\n", "\r\n"),
        replaced(kClean, "\n", "\r"), "\xFF\xFE" + utf16(kClean, false), "\xFE\xFF" + utf16(kClean, true),
        utf16(kClean, false),
        replaced(kClean, "area_cm2:",
                 "Fl\xE4"
                 "che [cm\xB2] =")}) {
    expect_clean_curve(text);
  }
}

TEST(Tables, DelimitersAndDecimalMarksDoNotMatter) {
  for (const char* delimiter : {";", "\t", "   ", " | ", "; "}) {
    expect_clean_curve(replaced(kClean, ",", delimiter));
    expect_clean_curve(replaced(replaced(kClean, ",", delimiter), ".", ","));
  }
  expect_clean_curve(
      "Area,\"4,5\"\n\"U\",\"I\"\n\"0\",\"0,15\"\n\"0,25\",\"0,149\"\n\"0,5\",\"0,125\"\n\"0,625\",\"−0,5\"\n");
}

TEST(Tables, TitlesUnitRowsAndFootersAreUnderstood) {
  expect_clean_curve(
      "IV test 7;;\nDate;01.02.2026;\nCell area;450;mm²\n;;\nNo;Voltage;Current\n;mV;mA\n"
      "1;0;150\n2;250;149\n;;\n3;500;125\n4;625;-500\n\nMean;343,75;-19\n");
  expect_clean_curve("# area = 4.5 cm2\n# U (V)  I (A)\n0 0.15\n0.25 0.149\n0.5 0.125\n0.625 -0.5\nEnd of data\n");
  expect_clean_curve("0,150\n0.25,149\n0.5,125\n0.625,-500", {.area_cm2 = 4.5, .current_unit = "mA"});
}

TEST(Tables, ASummaryAboveTheTableIsNoData) {
  expect_clean_curve(replaced(kClean, "voltage_v,", "Voc,Isc,FF\n0.6,0.15,78\n\nvoltage_v,"));
  expect_clean_curve(replaced(kClean, "area_cm2: ",
                              "Cell\xC2\xA0"
                              "area:\xC2\xA0"));
}

TEST(Tables, OneColumnIsReadAmongTextsAndWithoutItsTotal) {
  TempFolder folder;
  const auto values = [&](const std::string& text) {
    return read_columns(tables::load_source(folder.write("t.csv", text)), {{"pmp"}}).columns.at(0);
  };
  const std::string table = "cell,date,Pmp (W)\nA,2026-03-01,7.5\nB,2026-03-01,7.25\nC,2026-03-02,7\n";
  EXPECT_THAT(values(table + "Total,,21.75\n"), ElementsAre(7.5, 7.25, 7));
  EXPECT_THAT(values(replaced(table, "7.5", "n/a")), ElementsAre(::testing::IsNan(), 7.25, 7));
  for (const char* mixed : {"lot,pmp\n17,1\n17,2\n17b,3\n", "bin,pmp\n7.5,1\nreject,2\n7.5,3\n",
                            "n,bin,pmp\n1,7.5,1\n2,7.5,2\n3,reject,3\nSigma,0,0.82\n"}) {
    EXPECT_THAT(values(mixed), ElementsAre(1, 2, 3)) << mixed;
  }
  EXPECT_THAT(error_of([&] { values("n,m,pmp\n1,2,n/a\n2,3,n/a\n"); }), HasSubstr("column \"pmp\" holds no numbers"));
  EXPECT_THAT(values("Pmp\n7,5\n7,25\n7\n"), ElementsAre(7.5, 7.25, 7));
  EXPECT_THAT(error_of([&] { values(replaced(table, "7.5", "about 7.512")); }), HasSubstr("t.csv:2: \"about 7.512\""));
}

TEST(Tables, CurrentDensityNeedsAnAreaAndAUnit) {
  const std::string text = "V,J (mA/cm²)\n0,40\n0.5,30\n0.6,0\n";
  EXPECT_DOUBLE_EQ(read_text(text, {.area_cm2 = 2}).measurement.curves.at(0).current_a.at(0), 0.08);
  EXPECT_THAT(error_of([&] { read_text(text); }), AllOf(HasSubstr("cell.csv:1:"), HasSubstr("--area")));
  EXPECT_THAT(error_of([&] { read_text(replaced(text, " (mA/cm²)", "")); }), HasSubstr("--current-unit"));
}

TEST(Tables, MissingValuesAreLeftOutWithAWarning) {
  const std::string text = replaced(kClean, "0.5,0.125\n", "0.3,\n0.4,NaN\n0.45,9.91e37\n0.5,0.125\n");
  expect_clean_curve(text);
  EXPECT_THAT(read_text(text).warnings,
              Contains(HasSubstr("3 rows with a missing value left out, the first at line 5")));
}

TEST(Tables, RowsAreGroupedByCurveOrElseByIntensity) {
  const std::string rows = "1,0,2\n0.5,0,1\n1,0.3,2\n0.5,0.3,1\n1,0.6,0\n0.5,0.6,-1\n";
  const Measurement by_suns = read_text("suns,voltage_v,current_a\n" + rows).measurement;
  ASSERT_EQ(by_suns.curves.size(), 2U);
  EXPECT_EQ(by_suns.curves[1].suns, 0.5);
  EXPECT_THAT(by_suns.curves[1].current_a, ElementsAre(1, 1, -1));
  const Measurement by_name = read_text("curve,V,I\na,0,2\nb,0,1\na,0.3,2\nb,0.3,1\na,0.6,0\nb,0.6,-1\n").measurement;
  ASSERT_EQ(by_name.curves.size(), 2U);
  EXPECT_EQ(by_name.curves[1].suns, std::nullopt);
}

TEST(Tables, AnOptionalColumnIsNeverDroppedUnseen) {
  const auto table = [](const std::string& names, const std::string& first, const std::string& others) {
    // The last three columns settle that the table has decimal points.
    std::string text = names + ";V;I;x;y;z\n";
    for (int row = 0; row < 4; ++row) text += fmt::format("{};0.{};2.5;0.5;0.5;0.5\n", row == 0 ? first : others, row);
    return text;
  };
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {table("suns", "0", "0,3"), R"(cell.csv:3: "0,3" in column "suns")"},
           {table("suns", "0.3 sun", "0.3 sun"), R"(cell.csv:2: "0.3 sun" in column "suns")"},
           {table("suns", "1", "dark"), R"(cell.csv:3: "dark" in column "suns")"},
           {table("external_ohm", "0,1", "0,1"), R"(cell.csv:2: "0,1" in column "external_ohm")"},
           {table("time_s;suns", "1,5e-3;1", "2,5e-3;1"), R"(cell.csv:2: "1,5e-3" in column "time_s")"}}) {
    EXPECT_THAT(error_of([&] { read_text(text); }), HasSubstr(message));
  }
  EXPECT_THAT(read_text(table("light", "LED", "LED")).warnings, Contains(HasSubstr(R"("light" is not read)")));
  for (const std::string time : {"12:03:01", "2026-03-01 12:03", "01.03.2026"}) {
    EXPECT_EQ(read_text(table("time;suns", time + ";1", time + ";1")).measurement.curves.size(), 1U);
  }
}

TEST(Tables, AQuotedFieldMayHaveSeveralLines) {
  const std::string text =
      "# area_cm2: 4.5\n\"Voltage\n(mV)\",remark,\"Current\n(mA)\"\n0,\"a \"\"new\"\",\nprobe\",150\n250,,149\n"
      "500,fine,125\n625,\"last\none\",-500";
  expect_clean_curve(text);
  expect_clean_curve(replaced(text, "\n", "\r\n"));
  EXPECT_THAT(error_of([&] { read_text(replaced(text, "149", "1x9")); }), HasSubstr("cell.csv:7: \"1x9\""));
}

TEST(Tables, StrayQuotesSwallowNoRows) {
  expect_clean_curve("# area_cm2: 4.5\nV,I,by\n0,0.15,me\n0.25,0.149,\"\n0.5,0.125,\"\n0.625,-0.5,\"\n");
  expect_clean_curve("# area_cm2: 4.5\nV,I,size\n0,0.15,6\"\n0.25,0.149,6\"\n0.5,0.125,\"big\n0.625,-0.5,\"a\"\n");
}

TEST(Tables, EachMistakeNamesItsFileLineAndCause) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {replaced(kClean, "0.149", "0.1x9"), R"(cell.csv:4: "0.1x9" in column "current_a" is not a number)"},
           {replaced(kClean, "0,0.15", "0,abc"), "cell.csv:3: \"abc\""},
           {replaced(kClean, "0.25,", "oops,"), "cell.csv:4: \"oops\""},
           {replaced(kClean, "-0.5", "x"), "cell.csv:6: \"x\""},
           {replaced(kClean, "0.625,", "0.6x5,"), "cell.csv:6: \"0.6x5\""},
           {replaced(kClean, "0.25,0.149", "0.25"), "cell.csv:4: the row has too few fields"},
           {"a 1 9\n1 2 5 9\nb 9 9\n", "cell.csv:1: the row has too few fields"},
           {replaced(kClean, "0.149", "0,149"), "cell.csv:4: the row has 3 fields"},
           {replaced(kClean, "current_a", "weight"), "cell.csv:2: there is no column current_a"},
           {replaced(kClean, "current_a", "I (furlongs)"), "cell.csv:2: the unit \"furlongs\""},
           {replaced(kClean, "4.5", "-4.5"), "cell.csv:1: \"-4.5\" is not an area"},
           {"voltage_v,current_a\n", "cell.csv: it holds no rows of numbers"},
           {"", "cell.csv: it holds no rows of numbers"},
           {std::string("\x7F"
                        "ELF\2\1\1\0\0\0\0",
                        11),
            "cell.csv:1: this is not text"},
           {std::string(tables::kMostLineBytes + 1, '1'), "cell.csv:1: the line is longer than the limit"},
           {"time_s,suns,V,I\n0,1,0,1\n1,1,0,1\n1,1,0.1,1\n", "cell.csv:4: the time 1 s comes twice"}}) {
    EXPECT_THAT(error_of([&] { read_text(text); }), HasSubstr(message));
  }
  EXPECT_THAT(error_of([] { read_device({"/no/such.csv"}, {}); }), HasSubstr("/no/such.csv: cannot open it"));
}

TEST(Tables, FilesOfOneDeviceMustAgreeUnlessTheUserSettlesIt) {
  TempFolder folder;
  const std::vector files{folder.write("a.csv", kClean), folder.write("b.csv", replaced(kClean, "4.5", "9"))};
  EXPECT_THAT(error_of([&] { read_device(files, {}); }), AllOf(HasSubstr("b.csv"), HasSubstr("--area")));
  EXPECT_EQ(read_device(files, {.area_cm2 = 7}).measurement.area_cm2, 7);
}

TEST(Csv, TextStaysTextInASpreadsheet) {
  const auto row = [](const Json& value) { return csv_row({{"x", value}}, {"x"}); };
  EXPECT_EQ(row("A-1"), "A-1\n");
  EXPECT_EQ(row(-1.5), "-1.5\n");
  for (const char* text : {"=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "007", "1/2", "1e5"}) {
    EXPECT_EQ(row(text), fmt::format("'{}\n", text));
  }
  EXPECT_EQ(row("a\"b,c"), "\"a\"\"b,c\"\n");
  EXPECT_EQ(row("a;=1\n=2"), "\"a;=1\n=2\"\n");
}

}  // namespace
}  // namespace manysuns::test
