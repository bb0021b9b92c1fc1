// Where the numbers stand, and what the columns are called.
#include "tests/formats/written_cell.h"

namespace manysuns::test {
namespace {

TEST(Layouts, TabsKeepNamesOfSeveralWordsWhole) {
  expect_small_cell("Sweep 7 of 9\nstep no\trange flag\tU in mV\tI in mA\n" + lines_of("{n}\t0\t{mv}\t{ma}"));
  expect_small_cell("Cell 17\nDate\tSet point\tVoltage (V)\tCurrent (A)\n" + lines_of("2 Mar 2024\t{n}\t{v}\t{i}"));
  expect_small_cell("t\t\tV\t\tI\t\tP\t\t\n" + lines_of("{n}\t{v}\t{i}\t{p}\t"));
  expect_small_cell("V\tI\tP\n" + lines_of("{v}\t\t{i}\t\t{p}"));
  expect_small_cell("V\t\tI\t\tP\n" + replaced(lines_of("{v}\t{i}\t{p}"), "1\t", "1\t\t"));
  expect_small_cell("#\tV\tI\n" + lines_of("{v}\t{i}"));
  expect_small_cell("#\tV\tI\n" + lines_of("{n}\t{v}\t{i}"));
  expect_small_cell("Voltage (mV) Current (mA)\n" + lines_of("{mv}\t{ma}"));
  expect_small_cell("# U / mV, I / mA\n" + lines_of("{mv} {ma}"));
  expect_small_cell("Point no   Cell voltage   I in mA\n" + lines_of("{n}   {v}   {ma}"));
  expect_small_cell("| V | I |\n|---|---|\n" + lines_of("| {v} | {i} |"));
}

TEST(Layouts, AHeaderThatDoesNotMatchItsRowsIsAnError) {
  const std::string rows = lines_of("{v},{i},{p}");
  EXPECT_THAT(refusal_of("No,V,I,P\n" + rows),
              AllOf(HasSubstr(":1: the header has 4 names"), HasSubstr("--skip-rows 1")));
  EXPECT_THAT(refusal_of("V,I\n" + rows), HasSubstr(":1: the header has 2 names, but its rows have 3 fields"));
  EXPECT_THAT(refusal_of("Bias in mV\n" + lines_of("{i},{mv}")), HasSubstr(":2: the header has 1 name"));
  EXPECT_THAT(refusal_of("P V I\n[mV] [mA]\n" + lines_of("{p} {mv} {ma}")),
              HasSubstr(":2: there are 2 units for 3 names"));
  expect_small_cell("No,V,I,P\n" + rows,
                    {.voltage_columns = {"1"}, .current_columns = {"2"}, .layout = {.skip_rows = 1}});
  expect_small_cell("V,I,P,comment\n" + rows);
  expect_small_cell("\"V\" \"I\"\n" + lines_of("\"{n}\" {v} {i}"));
  expect_small_cell(",V,I,comment\n" + lines_of("{n},{v},{i},"));
}

TEST(Layouts, NamesThatLabsAndProgramsUse) {
  for (const char* names : {"lightV,lightI", "light_v,light_i", "V(I),I(V)", "Vext,Iext", "Umeas,Imeas", "Ewe/V,<I>/A",
                            "Cell Voltage,Cell Current", "Tension [V],Courant [A]", "电压 (V),电流 (A)", "V_a,I_c"}) {
    expect_small_cell(names + ("\n" + lines_of("{v},{i}")));
  }
  expect_small_cell("Voltage set (V),Voltage meas (V),I range (A),Current (A)\n" + lines_of("{n},{v},1,{i}"));
  expect_small_cell("x,y\nmV,mA\n" + lines_of("{mv},{ma}"));
  expect_small_cell("Voltage,Current\nmV,mA\nfront,front\n" + lines_of("{mv},{ma}"));
  expect_small_cell("Count,90\nReading,Unit,Digits,Value,Unit\n" + lines_of("{i},Amp DC,5.5,{v},Volt DC"));
  expect_small_cell("Unit,Value,Digits,Unit,Reading\n" + lines_of("Volt DC,{v},5.5,Amp DC,{i}"));
  const Curve dark = on_grid(kSmallCell, 0);
  expect_rs(
      expect_small_cell("darkV,darkI,lightV,lightI\n" + lines_of({on_grid(kSmallCell), dark}, "{v1},{i1},{v},{i}")));
}

TEST(Layouts, FurtherCurrentsAreNoCurves) {
  const ReadOptions area{.area_cm2 = 4, .current_unit = "mA/cm2"};
  for (const char* names : {"v(V)\tjtot(mA/cm2)\tj_total_rec(mA/cm2)\tjbulk(mA/cm2)", "Vext Jext Jphoto JBulkSRHn",
                            "V\tJ\tJn (mA/cm2)\tJp (mA/cm2)"}) {
    EXPECT_EQ(expect_small_cell(names + ("\n" + lines_of("{v}\t{j}\t{j}\t{ma}")), area).measurement.curves.size(), 1U);
  }
}

TEST(Layouts, AWordCountsOnlyAsAWhole) {
  const std::string rows = lines_of({on_grid(small_cell(0.97)), on_grid(kSmallCell)}, "{v},{i},{i1}");
  expect_small_cell("V,I left (A),I tot (A)\n" + rows);
  EXPECT_THAT(refusal_of("V,I series (A),I prototype (A)\n" + rows), HasSubstr("several devices"));
  EXPECT_THAT(refusal_of("V,I,P,Denoted\n" + rows), HasSubstr("the header has 4 names"));
}

TEST(Layouts, OfRawAndCorrectedColumnsTheCorrectedAreTaken) {
  const std::vector curves{on_grid(kSmallCell), on_grid(small_cell(0.9))};
  for (const std::string& text : {"U raw,I raw,U corr,I corr\n" + lines_of(curves, "{v1},{i1},{v},{i}"),
                                  "V,I,I (STC)\n" + lines_of(curves, "{v},{i1},{i}"),
                                  "measured;;corrected;\nU;I;U;I\n" + lines_of(curves, "{v1};{i1};{v};{i}")}) {
    EXPECT_THAT(expect_small_cell(text).warnings, Contains(HasSubstr("The corrected column")));
  }
}

TEST(Layouts, SettingsAboveBesideAndBelow) {
  const std::string table = "V;I\n" + lines_of("{v};{i}");
  const auto beside = [](const std::string& header, const std::vector<std::string>& notes) {
    std::string rows = lines_of("{v};{i};@");
    for (const std::string& note : notes) rows.replace(rows.find('@'), 1, note);
    return header + replaced(rows, "@", ";");
  };
  for (const std::string& text :
       {"Area (mm2);Temperature (K);Irradiance (W/m2)\n400;303.15;1000\n\n" + table,
        "Area;T;Irradiance\ncm2;°C;mW/cm2\n4;30;100\n" + table, "# area temp suns\n# 4 30 1\n" + table,
        "Active area 4 cm2\nTemperature 303.15\nLight intensity 1 sun\n" + table,
        "area=4, T=30 °C, intensity=100 mW/cm2\n" + table, table + "\nArea: 4\nTemperature: 30\nSuns: 1\n",
        "Sensors\nport;scale;value\n1;0.9;3\n2;0.8;4\nArea;4\nTemp;86 °F\nsuns;1\nPmax;Isc;Voc\n0.07;0.15;0.66\n" +
            table,
        beside("V;I;Value;What\n",
               {"4;Area (cm2)", "1.2.2024 10:00;When", "30;Temperature (°C)", "1000;Irradiance (W/m2)"}),
        beside("V;I\n", {"Area;4,0", "Temperature;30", "Irradiance;1000;W/m2"}),
        "V;I;Area (cm2);T (K);G (W/m2)\n" + lines_of("{v};{i};4;303.15;1000")}) {
    const Measurement read = expect_small_cell(text).measurement;
    SCOPED_TRACE(text.substr(0, 200));
    EXPECT_NEAR(read.area_cm2.value_or(0), 4, 1e-9);
    EXPECT_NEAR(read.temperature_c.value_or(0), 30, 1e-9);
    EXPECT_EQ(read.curves.empty() ? 0 : read.curves[0].suns, 1);
  }
}

TEST(Layouts, StackedBlocksAreCurvesOfTheirOwn) {
  const auto stack = [](const std::string& top, const std::string& above, const std::string& below = "") {
    std::string text = top;
    for (const double suns : {1.0, 0.5, 0.04}) {
      text += fmt::format(fmt::runtime(above), suns, 1000 * suns) + lines_of("{v}\t{i}", suns);
      text += fmt::format(fmt::runtime(below), suns, 1000 * suns);
    }
    return text;
  };
  for (const std::string& text :
       {stack("", "# {0} sun\nV\tI\n"), stack("V\tI\n", "\n# {1} W/m2\n"), stack("V\tI\n", "{0} sun\n"),
        stack("", "Irradiance (W/m2)\t{1}\nOperator\tme\nV\tI\n"), stack("", "V\tI\n", "Suns: {0}\n\n"),
        stack("", "G (W/m2)\tVoc (V)\n{1}\t0.6\nV\tI\n"), stack("", "V\tI {0} sun\n"),
        stack("", "# suns: {0}\n# V\tI\n")}) {
    const Reading reading = expect_small_cell(text);
    SCOPED_TRACE(text.substr(0, 100));
    ASSERT_EQ(reading.measurement.curves.size(), 3U);
    EXPECT_EQ(reading.measurement.curves[1].suns, 0.5);
    expect_rs(reading);
  }
  for (const std::string& text :
       {stack("V\tI\n", ""), stack("V\tI\n", "\n"), stack("", "V\tI\n"), stack("V\tI\n", "Next one\n")})
    expect_rs(expect_small_cell(text));
}

TEST(Layouts, AHeaderOnEachPageLeavesOneCurve) {
  std::string rows = lines_of("{v},{i}");
  for (const std::size_t line : {40, 20}) {
    std::size_t at = 0;
    for (std::size_t n = 0; n < line; ++n) at = rows.find('\n', at) + 1;
    rows.insert(at, "@\n");
  }
  for (const char* between : {"V,I", "# lamp checked", "\xEF\xBB\xBFV,I"})
    EXPECT_EQ(expect_small_cell("V,I\n" + replaced(rows, "@", between)).measurement.curves.at(0).voltage_v.size(), 90U);
  for (const char* between : {"lamp checked", "broken,broken"})
    EXPECT_THAT(refusal_of("V,I\n" + replaced(rows, "@", between)), HasSubstr("cell.txt:22: "));
}

TEST(Layouts, CurvesInRows) {
  const auto row = [](const std::string& name, const std::string& format) {
    return name + replaced(lines_of(format), "\n", "") + '\n';
  };
  expect_small_cell("Area,4\n" + row("No", ",{n}") + row("Voltage (mV)", ",{mv}") + row("Current (mA)", ",{ma}"));
  expect_small_cell(row("U;mV", ";{mv}") + row("I;mA", ";{ma}"));
  expect_small_cell(row("V:", " {v}") + row("I:", " {i}"));
  expect_small_cell(row("", " {v}") + row("", " {i}"));
}

TEST(Layouts, ACurveBesideOthersIsNeverDroppedUnseen) {
  const std::string text =
      "V;I 1 sun;I 0.5 sun;I 0.04 sun\n" +
      lines_of({on_grid(kSmallCell), on_grid(kSmallCell, 0.5), on_grid(kSmallCell, 0.04)}, "{v};{i};@{i1};{i2}");
  expect_rs(expect_small_cell(replaced(text, "@", "")));
  expect_rs(expect_small_cell(replaced(replaced(text, "@", ""), "I ", "")));
  expect_rs(expect_small_cell(
      replaced(replaced(text, "@", ""), "V;I 1 sun;I 0.5 sun;I 0.04 sun", "Suns;1;0.5;0.04\nV;I;I;I")));
  EXPECT_THAT(refusal_of(replaced(replaced(replaced(text, "@0.", "0,"), "@-0.", "-0,"), "0.5 sun", "half")),
              AllOf(HasSubstr(":2: "), HasSubstr("another decimal mark")));
  EXPECT_THAT(refusal_of(replaced(replaced(text, "@0.", "0,"), "@-0.", "-0,")), HasSubstr("another decimal mark"));
}

TEST(Layouts, ADensityWithNoAreaIsThatOfOneSquareCentimetre) {
  const std::string text = "# suns: 1\nV,J (mA/cm2)\n" + lines_of("{v},{j}");
  const Reading reading = read_texts({text}, {.allow_per_cm2 = true});
  EXPECT_TRUE(reading.per_cm2);
  EXPECT_LT(percent_off(analyze(reading.measurement).iv.efficiency, kSmallCell.peak().pmp_w / 0.4), 0.05);
  expect_cell(read_texts({text, "# area_cm2: 4\nIsc,Voc\n" + series_of("{i},{v}")}));
  EXPECT_THAT(error_of([&] { read_texts({text, "Isc,Voc\n" + series_of("{i},{v}")}, {.allow_per_cm2 = true}); }),
              HasSubstr("--area"));
  EXPECT_NEAR(expect_small_cell("V,I (A),J (mA/cm2)\n" + lines_of("{v},{i},{j}")).measurement.area_cm2.value_or(0), 4,
              1e-5);
}

TEST(Layouts, WhatIsNoCurveIsNamedForWhatItIs) {
  std::string lot = "No,Uoc,Isc,FF\n0,0.1,0.02,25\n";
  for (int n = 1; n < 30; ++n) lot += fmt::format("{},{},{},80\n", n, 0.68 + 1e-4 * (n % 7), 9.5 + 0.01 * (n % 7));
  EXPECT_THAT(refusal_of(lot), AllOf(HasSubstr("a table of results"), HasSubstr("spc --column \"Uoc\"")));
  EXPECT_THAT(refusal_of(replaced(lot, "No,Uoc,Isc,FF", "Vmp (V),Voc (V),Isc (A),Imp (A)")),
              HasSubstr("a table of results"));
  for (const char* json :
       {"{\n \"v\": [\n 0.1,\n 0.2\n ]\n}\n", "[[0, 1],\n[0.1, 1]]", "{\"v\": 0, \"i\": 1}\n{\"v\": 1, \"i\": 0}"})
    EXPECT_THAT(refusal_of(json), HasSubstr("this is JSON"));
  EXPECT_THAT(refusal_of("<?xml version=\"1.0\"?>\n<a>1</a>"), HasSubstr("this is XML"));
  expect_small_cell("{\"area\": 4}\nV,I\n" + lines_of("{v},{i}"));
}

TEST(Layouts, EachRefusalNamesTheFlagThatSettlesIt) {
  const std::string odd = "x,b,c\n" + lines_of("{n},{mv},{ma}");
  EXPECT_THAT(refusal_of(odd), HasSubstr("--voltage-column"));
  EXPECT_THAT(refusal_of(odd, {.voltage_columns = {"b"}}), HasSubstr("--current-column"));
  EXPECT_THAT(refusal_of(odd, {.voltage_columns = {"d"}}), HasSubstr("no column \"d\" among \"x\", \"b\", \"c\""));
  expect_small_cell(odd,
                    {.current_unit = "mA", .voltage_unit = "mV", .voltage_columns = {"B"}, .current_columns = {"3"}});
  EXPECT_THAT(refusal_of(lines_of("{n},{v},{i}")), HasSubstr("--voltage-column and --current-column"));
  EXPECT_THAT(refusal_of("V,I\n" + lines_of("{v},")), HasSubstr("column \"I\" holds no numbers"));
  const std::string counts = "V,I (counts)\n" + lines_of("{v},{ma}");
  EXPECT_THAT(refusal_of(counts), HasSubstr("--current-unit"));
  expect_small_cell(counts, {.current_unit = "mA"});
  const std::string bright = "V,I,Irradiance\n" + lines_of("{v},{i},1000");
  EXPECT_THAT(refusal_of(bright), HasSubstr("--light-unit"));
  EXPECT_EQ(expect_small_cell(bright, {.light_unit = "W/m2"}).measurement.curves.at(0).suns, 1);
  EXPECT_EQ(expect_small_cell(bright, {.light_column = "none"}).measurement.curves.at(0).suns, std::nullopt);
}

TEST(Layouts, SunsVocTraces) {
  EXPECT_THAT(refusal_of("Monitor (V),Light (suns)\n" + series_of("{i},{v1}")), HasSubstr("no column voltage_v"));
  const std::string lit = "# suns: 1\nV,I\n" + lines_of("{v},{i}");
  // The flash rises first, and the cell lags behind it.
  const std::string rising = "0.00001,0.1,0.05,0.5\n0.00002,0.3,0.3,3\n";
  for (const char* names : {"Time (s),Cell voltage (V),Monitor (V),Light (suns)",
                            "t,Photovoltage,Reference Voltage,Effective Suns", "time_s,voc_v,ref,suns"}) {
    expect_rs(read_texts({lit, names + ("\n" + rising) + series_of("{n}e-4,{v},{i},{v1}")}));
  }
  EXPECT_THAT(refusal_of("Time,Photovoltage,Reference Voltage\n" + series_of("{n},{v},{i}")),
              HasSubstr("--light-column"));
}

}  // namespace
}  // namespace manysuns::test
