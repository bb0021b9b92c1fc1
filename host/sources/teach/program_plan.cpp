#include "sources/teach/program_plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "sources/flash/step_writer.h"

namespace manysuns {
namespace {

/// From below the junction current of the maximum power point, about 0.04, to above the brightest level.
constexpr std::array kJunctionSuns{0.012, 0.025, 0.048, 0.09, 0.17, 0.32, 0.55, 0.85, 1.2};
constexpr std::array kLeanJunctionSuns{0.018, 0.045, 0.11, 0.26, 0.58, 1.2};

std::string level_lines() {
  std::string text = "  0.004, 0.018,";
  for (int level = 1; level <= 33; ++level) {
    text += fmt::format("{}{},", level % 12 == 11 ? "\n  " : " ", std::round(level / 28.0 * 1e4) / 1e4);
  }
  return text;
}

std::string reverse_lines(const CellSurvey& sample, const StationSettings& station) {
  // Breakdown differs from cell to cell.
  const double deepest_v = std::floor(10 * (sample.breakdown_v ? 0.75 * *sample.breakdown_v : sample.searched_v)) / 10;
  if (deepest_v < 1.2)
    return "  # No reverse current: the cell or the station admits less than 1.2 V of reverse bias.\n";
  return fmt::format(
      "  # Reverse current{}.\n  {{ kind = \"reverse\", voltages_v = [{}, {}], ramp_ms = 0.25, hold_ms = 0.2, "
      "stop_current_a = {:.3g} }},\n",
      sample.breakdown_v ? fmt::format(", well short of the breakdown that sets in at {:.1f} V", *sample.breakdown_v)
                         : "",
      -std::max(deepest_v / 2, 1.0), -deepest_v,
      std::min(0.7 * sample.sweep.charge.isc_a, station.current_limit_a / 3));
}

std::string staircase_lines(const CellSurvey& sample, const Layout& layout) {
  const ChargeCurve& curve = sample.sweep.charge;
  std::string text;
  double stored_c = 0;
  for (const double planned_suns : layout.lean ? std::span<const double>(kLeanJunctionSuns) : kJunctionSuns) {
    // An error of the load that passed the junction current would draw the cell into reverse bias.
    if (planned_suns < 2 * sample.follow_error_suns) continue;
    const double charge_c = curve.at_junction(planned_suns).charge_c;
    const double precharge_mc = 1e3 * (charge_c - std::exchange(stored_c, charge_c));
    // No faster than twice Isc would bring it, since that current raises the voltage over Rs.
    text += fmt::format(
        "  {{ kind = \"light_steps\", junction_suns = {}, point_us = {}, precharge_mc = {:.3g}, precharge_ms = {:.3f}, "
        "settle_ms = {} }},\n",
        planned_suns, layout.step_us, precharge_mc, precharge_mc / (2 * curve.isc_a), layout.lean ? 0.12 : 0.25);
  }
  return text;
}

std::string heading(const Findings& findings) {
  const IvPoints& iv = findings.sample.sweep.iv;
  const Response& response = findings.front_end.response;
  return fmt::format(
      R"(# A flash program, written by `manysuns teach`. docs/flash-programs.md explains each kind of phase.
# The sample cell had an Isc of {:.3g} A and a Voc of {:.3f} V, and stored {:.2g} mC at open circuit.
# The front end's LEDs lagged by {:.0f} µs, and its load by {:.0f} µs.
format = {}
name = {}
)",
      *iv.isc_a, *iv.voc_v, 1e3 * findings.sample.sweep.charge.at_junction(1).charge_c, response.light_lag_us,
      response.current_lag_us, kProgramFormat, toml_string(findings.name));
}

std::string cell_table(const Findings& findings) {
  const NominalCell& cell = findings.cell;
  return fmt::format(R"([cell]
area_cm2 = {}
isc_a = {:.4g}
{}# One temperature cannot show these two. They correct results to 25 °C: take them from the cell's data sheet.
alpha_per_k = {}
epsilon_v = {}
)",
                     cell.area_cm2, findings.sample.sweep.charge.isc_a,
                     cell.thickness_um ? fmt::format("thickness_um = {}\n", *cell.thickness_um) : "",
                     cell.stc.alpha_per_k, cell.stc.epsilon_v);
}

}  // namespace

SweepBounds sweep_bounds(const StationSettings& station) {
  return {-station.reverse_limit_v / 2, voltage_ceiling_v(station), station.current_limit_a};
}

PlannedProgram plan_program(const Findings& findings, const StationSettings& station, const Layout& layout) {
  const CellSurvey& sample = findings.sample;
  const SweepPlan lit = plan_sweep(sample.sweep.charge, true, layout.rise_ms, sweep_bounds(station));
  const SweepPlan dark = plan_sweep(sample.sweep.charge, false, layout.dark_rise_ms, sweep_bounds(station));
  PlannedProgram planned;
  planned.text = {findings.name, fmt::format(R"({}
phase = [
  # The kernel learns this cell's current for each sun.
  {{ kind = "learn", voltage_v = {}, duration_ms = 0.4 }},
  # The curve at 1 sun comes first, while the light has hardly warmed the cell. It slows as the stored charge grows.
  {},
  # Isc at each level of light.
  {{ kind = "short_circuit_steps", point_us = {} }},
  # The dark curve. Against the lit one, it shows a crack that is too slow for the steps of light.
  {},
{}  # Rs: the light steps while the junction current stays put. Each precharge is the sample's rise in stored charge.
{}]

{}
# The first and the last level are where the light turns round. They give no result.
[light]
levels_suns = [
{}
]
)",
                                             heading(findings), lit.voltages_v.front(), sweep_phase(lit),
                                             layout.step_us, sweep_phase(dark), reverse_lines(sample, station),
                                             staircase_lines(sample, layout), cell_table(findings), level_lines())};
  StationSettings unhurried = station;
  unhurried.pulse_limit_s = HUGE_VAL;
  planned.duration_ms = compile_program(planned.text, unhurried).longest_samples() / kSamplesPerMs;
  return planned;
}

}  // namespace manysuns
