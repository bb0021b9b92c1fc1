// Replays the light and the load of a whole flash on an equivalent circuit in ngspice.
#include <fmt/format.h>

#include <sstream>

#include "sources/twin/analogue_world.h"
#include "tests/common/process.h"
#include "tests/common/twin_station.h"

namespace manysuns::test {
namespace {

using Probe = twin::AnalogueWorld::Probe;
constexpr twin::FrontEnd kFrontEnd;

/// Time, light, temperature, whether the load sets the voltage, its voltage and its current.
std::string stimulus(const std::vector<Probe>& probes) {
  std::string text;
  for (std::size_t n = 0; n < probes.size(); ++n) {
    const Probe& probe = probes[n];
    const bool sets_voltage = probe.load_mode == fabric::kLoadVoltage;
    // The source that is not in charge shadows the other, so that a change of mode is smooth.
    fmt::format_to(std::back_inserter(text), "{}e-6 {} {} {} {} {}\n", n, probe.suns, probe.temperature_c + 273.15,
                   sets_voltage ? 1 : 0,
                   sets_voltage ? probe.load : probe.voltage_v - probe.current_a * kFrontEnd.load_output_ohm,
                   probe.load_mode == fabric::kLoadCurrent ? probe.load : probe.current_a);
  }
  return text;
}

/// Written from the cell's physical parameters. None of the twin's derived values enters.
std::string strip_lines(const twin::CellParameters& cell, std::size_t first) {
  const double area_cm2 = cell.area_cm2 / twin::kSlices;
  const double link_ohm = 3 * cell.distributed_ohm_cm2 / cell.area_cm2 / twin::kSlices;
  std::string text =
      fmt::format("Rentry{0} terminal j{0} {1}\n", first, cell.nondistributed_ohm_cm2 / cell.area_cm2 + link_ohm / 2);
  for (std::size_t i = first; i < first + twin::kSlices; ++i) {
    if (i > first) text += fmt::format("Rlink{0} j{1} j{0} {2}\n", i, i - 1, link_ohm);
    // Node n holds the excess density in 1e15/cm³, and a capacitor on a copy of it turns its change into a current.
    text += fmt::format(
        R"(Bn{0} n{0} 0 V = (sqrt({1}^2 + 4 * 6.889e-11 * v(ni)^2 * (exp(min(v(j{0}), 0.9) / max(v(vt), 0.017)) - 1)) - {1}) / 2
Vq{0} n{0} q{0} 0
Cq{0} q{0} 0 {2}
Bj{0} j{0} 0 I = i(Vq{0}) + {2} * 1.2 * v(n{0})^2 * v(n{0}) - {3} * v(suns) * (1 + 4e-4 * (v(kelvin) - 298.15))
+ + {4} * v(ni)^2 * (exp(min(v(j{0}), 0.9) / max(v(vt), 0.017)) - 1)
+ + {5} * v(ni) * (exp(min(v(j{0}), 0.9) / 2 / max(v(vt), 0.017)) - 1)
Rshunt{0} j{0} 0 {6}
Cdepletion{0} j{0} 0 {7}
)",
        i, cell.doping_per_cm3 / 1e15, 1.602176634e-4 * area_cm2 * cell.thickness_cm,
        area_cm2 * cell.photocurrent_a_per_cm2, area_cm2 * cell.j01_a_per_cm2, area_cm2 * cell.j02_a_per_cm2,
        cell.shunt_ohm_cm2 / area_cm2, area_cm2 * 30e-9);
  }
  return text;
}

std::string netlist(const twin::CellParameters& cell, std::size_t samples) {
  std::string text = fmt::format(R"(cell
.model replay filesource (file="stimulus" amploffset=[0 0 0 0 0] amplscale=[1 1 1 1 1])
Areplay %v([suns kelvin byvolt setv seti]) replay
Bvt vt 0 V = 8.617333262e-5 * max(v(kelvin), 200)
Bni ni 0 V = pow(max(v(kelvin), 200) / 298.15, 1.5) * exp(0.603 * (1 / 0.02569257912 - 1 / max(v(vt), 0.017)))
Vmeter terminal lead 0
Llead lead amplifier {}
Bload amplifier 0 I = v(byvolt) * (v(amplifier) - v(setv)) / {} + (1 - v(byvolt)) * v(seti)
Rdamp amplifier lead 1
)",
                                 kFrontEnd.lead_inductance_h, kFrontEnd.load_output_ohm);
  twin::CellParameters part = cell;
  part.area_cm2 = cell.area_cm2 * (1 - cell.patch.share);
  text += strip_lines(part, 0);
  if (cell.patch.share > 0) {
    part.area_cm2 = cell.area_cm2 * cell.patch.share;
    part.nondistributed_ohm_cm2 += cell.patch.access_ohm_cm2;
    text += strip_lines(part, twin::kSlices);
  }
  return text + fmt::format(R"(.options method=gear reltol=1e-4 abstol=1e-6 chgtol=1e-9
.control
save v(terminal) i(Vmeter)
tran 1u {}u 0 1u
linearize
wrdata result v(terminal) i(Vmeter)
quit
.endc
.end
)",
                            samples - 2);
}

class Ngspice : public ::testing::TestWithParam<std::string_view> {};
INSTANTIATE_TEST_SUITE_P(Twin, Ngspice, ::testing::ValuesIn(twin::kCellTypes),
                         [](const auto& each) { return std::string(each.param); });

TEST_P(Ngspice, AgreesWithEveryPointOfAFlash) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "the time goes to ngspice, which the sanitizers do not see";
#endif
  // The second strip is checked on one type of cell.
  const twin::FeedOptions feed{.cell_type = std::string(GetParam()),
                               .defect_rate = GetParam() == "topcon" ? 1.0 : 0.0,
                               .defect = "crack",
                               .severity = twin::Severity{0.6, 0.6}};
  // The limits below are for means over 32 µs or more.
  SettingsText program = default_program(feed.cell_type);
  if (program.content.find("point_us = 16") != std::string::npos)
    program.content = replaced(program.content, "point_us = 16", "point_us = 32");
  const TwinStation station(feed, program);
  const Launch launch = make_launch(station.setup.program, station.setup.station);
  const twin::Nest nest = twin::feed(feed, 0);
  twin::AnalogueWorld world(nest, 0, launch.longest_samples);
  std::vector<Probe> probes;
  twin::AdcStream adc("adc");
  twin::DacStream dac("dac");
  adc.on_empty([&] {
    adc.write(world.answer(dac.read()));
    probes.push_back(world.probe());
  });
  Capture capture;
  fabric::run_flash(launch.table.data(), capture.words.data(), launch.registers, adc, dac,
                    *std::make_unique<fabric::FlashMemory>());

  TempFolder folder;
  folder.write("stimulus", stimulus(probes));
  folder.write("cell.cir", netlist(nest.cell, probes.size()));
  const Finished run = run_command({"env", "-C", folder / "", "ngspice", "-b", "cell.cir"});
  ASSERT_TRUE(std::filesystem::exists(folder / "result")) << run.out << run.err;
  std::istringstream rows(contents_of(folder / "result"));
  std::vector<std::pair<double, double>> spice;
  for (double time = 0, voltage = 0, current = 0; rows >> time >> voltage >> time >> current;)
    spice.emplace_back(voltage, current);
  ASSERT_EQ(spice.size(), probes.size() - 1) << run.err;

  const double isc_a = nest.cell.area_cm2 * nest.cell.photocurrent_a_per_cm2;
  const double rs_ohm = (nest.cell.nondistributed_ohm_cm2 + nest.cell.distributed_ohm_cm2) / nest.cell.area_cm2;
  const Record record(capture.words);
  double worst_v = 0;
  double worst_a = 0;
  std::size_t sample = 1;
  std::size_t compared = 0;
  for (std::size_t index = 0; index < record.header().point_count; ++index) {
    const fabric::Step& step = station.setup.program.steps[record.point(index).step];
    const std::size_t window = std::size_t{1} << step.log2_window;
    const Probe& before = probes[sample - 1];
    const Probe& first = probes[sample];
    double off_v = 0;
    double off_a = 0;
    for (const std::size_t end = sample + window; sample < end; ++sample) {
      // The twin's probe sees the lead inductance's share, which is no part of the circuit's terminal voltage.
      const double induced_v =
          kFrontEnd.sense_inductance_h * 1e6 * (probes[sample].current_a - probes[sample - 1].current_a);
      off_v += (probes[sample].voltage_v + induced_v - spice[sample].first) / static_cast<double>(window);
      off_a += (probes[sample].current_a - spice[sample].second) / static_cast<double>(window);
    }
    // The analysis leaves out the points that hold a jump or a ramp of reverse bias, and those in which the cell
    // charges up for a staircase.
    const bool jump = std::abs(before.suns - probes[sample - 1].suns) > 0.1 || before.load_mode != first.load_mode;
    const bool settling =
        (step.flags & fabric::kStepModeMask) == fabric::kStepFollow && first.suns < 0.005 && before.suns < 0.005;
    const bool reverse_ramp =
        (step.flags & fabric::kStepWide) != 0 && std::abs(before.voltage_v - probes[sample - 1].voltage_v) > 0.01;
    if (jump || settling || reverse_ramp) continue;
    ++compared;
    if (probes[sample - 1].voltage_v < 0.45) {
      worst_a = std::max(worst_a, std::abs(off_a));
    } else {
      worst_v = std::max(worst_v, std::abs(off_v) + std::abs(off_a) * rs_ohm);
    }
  }
  std::cout << fmt::format("{} of {} points: worst {:.3f} mV, and {:.4f} % of Isc on the flat part\n", compared,
                           record.header().point_count, 1e3 * worst_v, 100 * worst_a / isc_a);
  EXPECT_GT(compared, 800U);
  EXPECT_LT(worst_v, 0.2e-3);
  EXPECT_LT(worst_a, 5e-4 * isc_a);
}

}  // namespace
}  // namespace manysuns::test
