// Charts of users' tables: missing values, flaws in other columns, and lots of counts and sizes.
#include "quality/charts/chart.h"
#include "tests/common/process.h"
#include "tests/formats/written_cell.h"

namespace manysuns::test {
namespace {

using ::testing::IsNan;

std::vector<double> charted(const std::string& text, const ColumnRequest& request = {{"Uoc"}}) {
  return read_columns(source_of(text), request).columns.at(0);
}

TEST(LotLayouts, OtherColumnsMayHoldAnything) {
  for (const char* text :
       {"Nr;Uoc\nLSL;0.1\nUSL;0.9\n1;0.5\n2;0.6\n3;0.7\n\nRange;0.2\nCpk;1.3\n",
        "Cell no Uoc Isc\nA 0.5 9\nB 0.6 9\nC 0.7 9\n",
        "Lot 17\nCell no\tUoc in V\tIsc in A\n1\t0.5\t9\n2\t0.6\t9\n3\t0.7\t9\n",
        "Uoc,Rsh,Rs\n0.5,\"1,639\",\"1,200\"\n0.6,\"1,477\",\"2,100\"\n0.7,980,\"1,100\"\n",
        "Uoc;a;b\n0,5;1.25;2.5\n0,6;1.25;2.5\n0,7;1.25;2.5\n", "n,Uoc,Rsh\n1,0.5,>9999\n2,0.6,12\n3,0.7,open\n",
        "n,Uoc,Rsh\n1,0.5,11\n2,0.6\n3,0.7,12\n", "n,Uoc\n1,0.5\nn,Uoc\n2,0.6\n\xEF\xBB\xBFn,Uoc\n3,0.7\n",
        "Limit,Uoc\nlow,0.1\n\nn,Uoc,Isc\n1,0.5,9\n2,0.6,9\nMean,0.55,9\n3,0.7,9\n"}) {
    EXPECT_THAT(charted(text), ElementsAre(0.5, 0.6, 0.7)) << text;
  }
  const std::string thousands = "Uoc,Rsh\n0.5,\"1,639\"\n0.6,980\n";
  EXPECT_THAT(error_of([&] { charted(thousands, {{"Rsh"}}); }), HasSubstr("--decimal-mark point"));
  EXPECT_THAT(charted(thousands, {{"Rsh"}, {.decimal_mark = '.'}}), ElementsAre(1639, 980));
}

TEST(LotLayouts, AValueIsNeverTakenFromTheNextColumn) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"No,Lot,Uoc,Isc\n0.5,9,80\n0.6,9,80\n", ":1: the header has 4 names"},
           {"No,Uoc,Isc\n1,0.5,9,80\n2,0.6,9,80\n", ":1: the header has 3 names"},
           {"Uoc;Isc\n9;0.5;A\n9;0.6;B\n9;0.7;C\n", ":1: the header has 2 names"},
           {"Lot,Uoc,Isc,\n0.5,9,\n0.6,9,\n0.7,9,\n", ":1: the header has 3 names, but its rows have only 2"},
           {"Uoc Isc Bin\n0.5 9 A\n9 A\n0.7 9 A\n", ":3: the row has too few fields"},
           {"n,Uoc,Isc\n1,0.5,9\n2,9\n3,0.7,9\n", ":3: the row has too few fields"},
           {"id,Uoc,Isc\nA,0.5,9\nB,0.6,9\nC,broken,broken\nD,0.7,9\n", ":4: \"broken\""}}) {
    EXPECT_THAT(error_of([&] { charted(text); }), HasSubstr(message));
  }
}

TEST(LotLayouts, AMissingValueKeepsItsPlace) {
  EXPECT_THAT(charted("id,Uoc\nA,\nB,2\nC,n/a\nD,4\nE,\n"), ElementsAre(IsNan(), 2, IsNan(), 4, IsNan()));
  EXPECT_THAT(charted("Uoc\n1\n\"\"\n3\n"), ElementsAre(1, IsNan(), 3));
  EXPECT_THAT(charted("Uoc\n1\n\n3\n4\n5\n6\n", {{"Uoc"}, {}, 3}), ElementsAre(1, IsNan(), 3, 4, 5, 6));
  EXPECT_THAT(charted("Uoc\n1\n2\n3\n\n4\n5\n6\n", {{"Uoc"}, {}, 3}), ElementsAre(1, 2, 3, 4, 5, 6));

  // Ranges of 2, 1 and 2, where d2 is 3/√π for three values and 2/√π for two.
  const std::vector<double> values{1, 2, 3, 11, NAN, 12, 1, 2, 3};
  const Json chart = spc::make_chart(values, {.subgroup = 3, .rules = {1}});
  EXPECT_EQ(chart["subgroups"], 3);
  EXPECT_NEAR(chart["center"], 35.0 / 8, 1e-12);
  EXPECT_NEAR(chart["sigma_within"], std::sqrt(M_PI) * (2.0 / 3 + 1.0 / 2 + 2.0 / 3) / 3, 1e-6);
  EXPECT_THAT(chart["signals"], Contains(Json::parse(R"({"subgroup": 2, "rule": 1})")));
}

TEST(LotLayouts, DigitsOfFullWidthAreNumbersAndOtherScriptsAreNamed) {
  EXPECT_THAT(charted("Uoc\n０．５\n0.6\n－０.７\n"), ElementsAre(0.5, 0.6, -0.7));
  EXPECT_THAT(charted("n;Uoc\n１;０,５\n2;0,6\n3;0,7\n"), ElementsAre(0.5, 0.6, 0.7));
  const ColumnReading other = read_columns(source_of("Uoc\n٠٫٥\n0.6\n0.7\n"), {{"Uoc"}});
  ASSERT_EQ(other.diagnostics.size(), 1U);
  EXPECT_EQ(other.diagnostics[0].code, "value_taken_for_header");
}

TEST(Subgroups, MayStandInARowOrBeNamedByAColumn) {
  TempFolder folder;
  const auto chart_of = [&](const std::string& text, std::vector<std::string> flags) {
    flags.insert(flags.begin(), {"spc", folder.write("lot.csv", text), "--json"});
    Json chart = run_manysuns(flags).json_lines().at(0);
    const std::string warnings = to_text(chart["warnings"]);
    chart.erase("warnings");
    return std::pair(chart, warnings);
  };
  const Json wanted = chart_of("x\n1\n2\n4\n11\n12\nNA\n2\n3\n7\n", {"--column", "x", "--subgroup", "3"}).first;
  EXPECT_EQ(wanted["subgroups"], 3);
  EXPECT_EQ(chart_of("a,b,c\n1,2,4\n11,12,\n2,3,7\n", {"--column", "a", "--column", "b", "--column", "c"}).first,
            wanted);
  for (const char* text :
       {"lot,x\nA,1\nA,2\nA,4\nB,11\nB,12\nC,2\nC,3\nC,7\n", "lot,x\nA,1\n,2\n,4\nB,11\n,12\nC,2\n,3\n,7\n",
        "x,lot\n1,7\n11,5\n2,7\n2,9\n12,5\n4,7\n3,9\n7,9\n"}) {
    const auto [chart, warnings] = chart_of(text, {"--column", "x", "--subgroup-column", "lot"});
    EXPECT_EQ(chart, wanted) << text;
    EXPECT_THAT(warnings, AllOf(HasSubstr("differ in size"), Not(HasSubstr("no value"))));
  }
  const std::string path = folder / "lot.csv";
  EXPECT_THAT(run_manysuns({"spc", path, "--column", "x", "--subgroup-column", "box"}).err,
              HasSubstr("no column \"box\""));
  EXPECT_EQ(run_manysuns({"spc", path, "--column", "x", "--subgroup-column", "lot", "--subgroup", "2"}).status, 2);
}

TEST(PChart, EachLotIsJudgedByItsOwnSize) {
  TempFolder folder;
  // At 10 %, the limit is 19 % for 100 cells and 13 % for 900. Both of the last lots have 15 %.
  const std::string path = folder.write("lots.csv", "rejects,size\n10,100\n30,300\n,200\n15,100\n135,900\n");
  const Json chart =
      run_manysuns({"spc", path, "--column", "rejects", "--size-column", "size", "--baseline", "2", "--json"})
          .json_lines()
          .at(0);
  EXPECT_NEAR(chart["center"], 0.1, 1e-12);
  EXPECT_NEAR(chart["ucl"], 0.1 + 3 * std::sqrt(0.09 / 200), 1e-12);
  EXPECT_EQ(chart["signals"], Json::parse(R"([{"subgroup": 5, "rule": 1}])"));
  EXPECT_THAT(run_manysuns({"spc", path, "--column", "rejects", "--chart", "p"}).err, HasSubstr("--size-column"));
  EXPECT_THAT(run_manysuns({"spc", path, "--column", "size", "--size-column", "rejects"}).err,
              HasSubstr("lot 1 has 100 rejects of 10"));
}

}  // namespace
}  // namespace manysuns::test
