#include "files/tables/fields.h"
#include "support/text.h"
#include "tests/common/zip_parts.h"
#include "tests/formats/written_cell.h"

namespace manysuns::test {
namespace {

struct TestSheet {
  std::string name;
  /// With semicolons.
  std::string table;
  std::string state = "visible";
};

/// No part has its usual name, so each can be found only through the relationships.
std::string workbook_of(const std::vector<TestSheet>& sheets) {
  std::vector<std::pair<std::string, std::string>> parts{
      {"_rels/.rels",
       R"(<Relationships><Relationship Id="a" Type="x/officeDocument" Target="/book/main.xml"/></Relationships>)"}};
  std::string list;
  std::string links = R"(<Relationship Id="s" Type="x/sharedStrings" Target="../texts.xml"/>)"
                      R"(<Relationship Id="t" Type="x/styles" Target="looks.xml"/>)";
  std::string texts;
  std::size_t text_count = 0;
  std::vector<std::string_view> fields;
  for (const TestSheet& sheet : sheets) {
    std::string rows;
    for (std::string_view rest = sheet.table; !rest.empty(); rows += "</row>") {
      tables::split_fields(take_line(rest), ';', fields);
      rows += "<row>";
      for (const std::string_view field : fields) {
        // A percentage is stored as a fraction, with the style that shows it.
        if (const auto shown = field.ends_with('%') ? tables::number_with_either_mark(field.substr(0, field.size() - 1))
                                                    : std::nullopt) {
          rows += fmt::format("<c s=\"{}\"><v>{}</v></c>", *shown == 100 ? 1 : 2, *shown / 100);
          continue;
        }
        const bool text = !field.empty() && !tables::number_with_either_mark(field);
        rows += text ? fmt::format("<c t=\"s\"><v>{}</v></c>", text_count++) : fmt::format("<c><v>{}</v></c>", field);
        if (text)
          texts += fmt::format(fmt::runtime(field.starts_with("<r>") ? "<si>{}</si>" : "<si><t>{}</t></si>"), field);
      }
    }
    list += fmt::format(R"(<sheet name="{}" state="{}" r:id="r{}"/>)", sheet.name, sheet.state, parts.size());
    links += fmt::format(R"(<Relationship Id="r{0}" Type="x/worksheet" Target="./tabs/{0}.xml"/>)", parts.size());
    parts.emplace_back(fmt::format("book/tabs/{}.xml", parts.size()),
                       "<worksheet><sheetData>" + rows + "</sheetData></worksheet>");
  }
  parts.emplace_back("book/main.xml", "<workbook><sheets>" + list +
                                          R"(<sheet name="Macros" state="veryHidden" r:id=""/></sheets></workbook>)");
  parts.emplace_back("book/_rels/main.xml.rels", "<Relationships>" + links + "</Relationships>");
  parts.emplace_back("texts.xml", "<sst>" + texts + "</sst>");
  parts.emplace_back(
      "book/looks.xml",
      R"(<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.0&quot;%&quot;"/>)"
      R"(<numFmt numFmtId="165" formatCode="0.0 %"/></numFmts><cellXfs><xf numFmtId="164"/><xf numFmtId="9"/>)"
      R"(<xf numFmtId="165"/></cellXfs></styleSheet>)");
  return zip_of(parts);
}

std::string curve_sheet(double suns = 1, const ModelCell& cell = kSmallCell) {
  return "V;I\n" + lines_of("{v};{i}", suns, cell);
}

TEST(WorkbookLayouts, HiddenSheetsAndOtherNumbersArePassedOver) {
  const ModelCell other = small_cell(0.9);
  const std::string book = workbook_of({{"Workings", "a;b;c;d\n" + lines_of("{n};{p};{n};{p}")},
                                        {"Old", curve_sheet(1, other), "hidden"},
                                        {"IV", curve_sheet()}});
  EXPECT_THAT(expect_small_cell(book).warnings, ElementsAre(HasSubstr("\"Workings\" is not read")));
  expect_small_cell(book, {.layout = {.sheet = "2"}});
  expect_cell(read_texts({book}, {.layout = {.sheet = "old"}}), other);
  EXPECT_THAT(refusal_of(book, {.layout = {.sheet = "new"}}), HasSubstr(R"("Workings", "Old" (hidden), "IV")"));
  EXPECT_THAT(refusal_of(workbook_of({{"a", "x;y;z\n1;2;3\n"}, {"b", "text\n"}})), HasSubstr("--sheet"));
}

TEST(WorkbookLayouts, SheetsAreLightsOrCells) {
  const Reading family = expect_small_cell(
      workbook_of({{"1 sun", curve_sheet()}, {"0.04 sun", curve_sheet(0.04)}, {"dark", curve_sheet(0)}}));
  expect_rs(family);
  EXPECT_EQ(family.measurement.curves.at(1).suns, 0.04);
  EXPECT_THAT(refusal_of(workbook_of({{"A1", curve_sheet()}, {"B7", curve_sheet(1, small_cell(0.97))}})),
              HasSubstr(R"((2) sheet "B7")"));
  expect_small_cell(workbook_of({{"raw", curve_sheet(0.9)}, {"corrected", curve_sheet()}}));
}

TEST(WorkbookLayouts, ADateTypedAsTextDoesNotCostTheHeader) {
  const std::string book = workbook_of(
      {{"About", "Lot;17\n"},
       {"Lot", "Lot 17\nCell no;Date;Uoc;Remark\n1;2 Mar 2024;0.68\n2;3 Mar 2024;;bent\n3;4 Mar 2024;0.69\n"}});
  EXPECT_THAT(read_columns(source_of(book), {{"Uoc"}}).columns.at(0), ElementsAre(0.68, ::testing::IsNan(), 0.69));
}

TEST(WorkbookLayouts, TextIsReadAsItIsShown) {
  for (const char* header : {"Voltage;Current\nV;mA_x000D_\n", "U_x0020_in_x000A_V;I (m_x0041_)\n",
                             "V;<r><t>Current</t></r><r><t> </t></r><r><t>mA</t></r>\n"}) {
    expect_small_cell(workbook_of({{"IV", header + lines_of("{v};{ma}")}}));
  }
  const std::string book = workbook_of({{"Lot", "a_x005F_x000D_;b\n1;2\n3;4\n"}});
  EXPECT_THAT(read_columns(source_of(book), {{"a_x000D_"}}).columns.at(0), ElementsAre(1, 3));
}

TEST(WorkbookLayouts, APercentageIsInTheUnitOfItsLabel) {
  const std::string rows = lines_of("{v};{i}");
  for (const std::string& sheet :
       {"Intensity (%);100%\nV;I\n" + rows, "Intensity;100%\nV;I\n" + rows, "Intensity;100%;%\nV;I\n" + rows,
        "Intensity (%);100\nV;I\n" + rows, "V;I;Light\nV;A;%\n" + lines_of("{v};{i};100%"),
        "V;I;Light\n" + lines_of("{v};{i};100%")}) {
    EXPECT_EQ(expect_small_cell(workbook_of({{"IV", sheet}})).measurement.curves.at(0).suns, 1) << sheet.substr(0, 40);
  }
  const std::string lot = workbook_of({{"Lot", "FF (%);Eta\n80.1%;22%\nn/a;23%\n79.5%;24%\n"}});
  EXPECT_THAT(read_columns(source_of(lot), {{"FF", "Eta"}}).columns,
              ElementsAre(ElementsAre(80.1, ::testing::IsNan(), 79.5), ElementsAre(0.22, 0.23, 0.24)));
}

TEST(WorkbookLayouts, SintonsSunsVocWorkbook) {
  // It was measured at 20 °C, and the tester has moved one column to 25 °C.
  const std::string trace =
      "Time in s;Photovoltage;Reference Voltage;Ref (suns);Effective Suns;Corrected V;J equivalent\n" +
      series_of("{n}e-4;{p};{i};{i};{v1};{v};{j}");
  const std::string book =
      workbook_of({{"User", ";;Suns-Voc Measurement Software\nSample Name;Number of Cells;Temp. (°C)\nq7;1;20\n"},
                   {"Calc", trace + trace, "veryHidden"},
                   {"Summary", "Name;Voc;Jsc\nq7;0.66;0.0375\n"},
                   {"RawData", trace}});
  const Reading reading = read_texts({"# suns: 1\n# temperature_c: 25\n" + curve_sheet(), book});
  EXPECT_EQ(reading.notes.at(1).format, "Sinton Suns-Voc workbook");
  expect_rs(reading);
}

}  // namespace
}  // namespace manysuns::test
