// Flash programs, station files and calibration.
#include "sources/flash/calibration.h"
#include "sources/twin/truth.h"
#include "tests/common/helpers.h"
#include "tests/common/twin_station.h"

namespace manysuns::test {
namespace {

StationSettings twin_station() { return read_station(SettingsText::built_in("stations/twin.toml")); }

std::string written_program() { return contents_of(source_path("tests/releases/0.1.0/program.toml")); }

TEST(Programs, EachMistakeIsNamedWithItsLine) {
  for (const auto& [from, to, message] : std::vector<std::array<const char*, 3>>{
           {"\"learn\"", "\"lern\"", "p.toml:6: kind is \"lern\", but must be one of"},
           {"[-6, -12]", "[-6, -20]", "p.toml:11: voltages_v is -20, but must lie between -13"},
           {"[-6, -12]", "[-6, -3]", "p.toml:11: voltages_v must fall"},
           {"point_us = 64", "point_us = 50", "p.toml:8: point_us must be 1, 2, 4"},
           {"point_us = 64", "point_us = 2", "points, and a record holds 4096"},
           {"duration_ms = 0.5", "duration_ms = 90, point_us = 256", "and the station allows 120.0 ms"},
           {"0.018, 0.0357", "0.0357, 0.018", "levels_suns must rise"},
           {"area_cm2", "area", "unknown key \"area\""}}) {
    const SettingsText text{"p.toml", replaced(written_program(), from, to)};
    EXPECT_THAT(error_of([&] { compile_program(text, twin_station()); }), HasSubstr(message));
  }
}

TEST(Programs, AUsersOwnPlainSweepsWorkToo) {
  std::string text = "[cell]\narea_cm2 = 330.15\nisc_a = 13.6\n";
  for (const char* suns : {"1", "0.5", "0.2", "0.05"}) {
    text += std::string("[[phase]]\nkind = 'sweep'\nvoltages_v = [-0.1, 0.5, 0.72]\ndurations_ms = [1, 4]\nsuns = ") +
            suns + "\n";
  }
  const Json result = TwinStation({.defect_rate = 0}, {"own.toml", text}).next();
  ASSERT_TRUE(result["not_measured"].is_null()) << result["not_measured"];
  EXPECT_EQ(result["flash"]["intensities"], 4);
  EXPECT_LT(percent_off(number_at(result, "iv.pmp_w"), result["truth"]["pmp_w"]), 0.02);
  EXPECT_LT(percent_off(number_at(result, "turek.rs_mpp_ohm"), result["truth"]["rs_mpp_ohm"]), 2);
}

TEST(Programs, OneThatIsTooFastForTheCellGivesNoVerdictOnIt) {
  const SettingsText hasty{
      "hasty.toml", replaced(written_program(), "0.45, 0.53, 0.63, 0.72], durations_ms = [1.0, 0.25, 0.9, 2.5, 2.0]",
                             "0.51, 0.6, 0.705, 0.8], durations_ms = [0.8, 0.25, 0.6, 1.8, 2.2]")};
  EXPECT_EQ(text_at(TwinStation({.cell_type = "hjt", .defect_rate = 0}, hasty).next(), "not_measured.cause"),
            "too_fast");
}

TEST(StationFiles, ReadBackAsTheyWereWritten) {
  StationSettings station = twin_station();
  station.name = "Linie \"3\"\\ü";
  const std::string text = write_station(station);
  const StationSettings again = read_station({"s.toml", text});
  EXPECT_EQ(again.name, station.name);
  EXPECT_EQ(again.light_suns.gain, station.light_suns.gain);
  EXPECT_EQ(write_station(again), text);
}

TEST(StationFiles, CannotLoosenTheFabricsLimits) {
  EXPECT_THAT(error_of([] { read_station({"s.toml", "[limits]\npulse_ms = 151\n"}); }),
              HasSubstr("s.toml:2: pulse_ms is 151"));
}

TEST(Calibration, FromOneReferenceCellMakesOtherCellsReadTrue) {
  const SettingsText blank{"blank.toml", ""};
  const twin::FeedOptions others{.cell_type = "topcon", .defect_rate = 0};
  const Json before = TwinStation(others, default_program("topcon"), blank).next();
  EXPECT_GT(percent_off(number_at(before, "iv.pmp_w"), before["truth"]["pmp_w"]), 1);

  twin::TwinDevice device({.reference_cell = true});
  const CellTruth certificate = twin::solve_truth(twin::nominal_cell("perc"), 25);
  const StationSettings station =
      calibrate(device, read_station(blank), default_program("perc"), {certificate.isc_a, certificate.voc_v}, 3);
  const Json after = TwinStation(others, default_program("topcon"), {"new.toml", write_station(station)}).next();
  EXPECT_LT(percent_off(number_at(after, "iv.pmp_w"), after["truth"]["pmp_w"]), 0.03);
  // The built-in station file is the result of this same procedure.
  EXPECT_NEAR(station.voltage_v.gain, twin_station().voltage_v.gain, 1e-4);
  EXPECT_NEAR(station.light_suns.gain, twin_station().light_suns.gain, 1e-4);
}

TEST(Calibration, RefusesAWrongCertificateAndAnEmptyNest) {
  const auto attempt = [](const twin::FeedOptions& feed, double isc_a) {
    twin::TwinDevice device(feed);
    return error_of([&] { calibrate(device, twin_station(), default_program("perc"), {isc_a, 0.69}, 1); });
  };
  EXPECT_THAT(attempt({.reference_cell = true}, 9.5), HasSubstr("from its certificate's 9.5 A"));
  EXPECT_THAT(attempt({.fault_rate = 1, .fault = "empty_nest"}, 13.6), HasSubstr("empty_nest"));
  EXPECT_THAT(attempt({.fault_rate = 1, .fault = "interlock"}, 13.6), HasSubstr("the interlock was open"));
}

}  // namespace
}  // namespace manysuns::test
