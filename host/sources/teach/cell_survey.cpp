#include "sources/teach/cell_survey.h"

#include <algorithm>
#include <cmath>

#include "analysis/flash/flash_runs.h"
#include "analysis/flash/sweep_correction.h"
#include "manysuns/analyzer.h"
#include "sources/flash/step_writer.h"

namespace manysuns {
namespace {

/// The deepest reverse bias that cells are commonly tested at.
constexpr double kUsualReverseV = 12;

// The light steps while the junction current is held, so that the voltage moves by the drop over Rs.
void find_series_resistance(TeachContext& context, CellSurvey& found) {
  context.begin("the series resistance");
  constexpr double kJunctionSuns = 0.5;
  constexpr double kLowSuns = 0.6;
  constexpr std::uint16_t kPoints = 8;
  Program program{.tuning = context.station.timing.tuning};
  StepWriter steps(context.station, program);
  steps.set_window(64);
  const auto settled =
      static_cast<std::uint16_t>(steps.points_in(context.station.timing.regulation_us / 1e3) + kPoints);
  steps.hold(1, 0, settled, fabric::kStepLearn);
  steps.follow(1, kJunctionSuns, steps.points_in(6));
  for (const double suns : {1.0, kLowSuns, 1.0}) steps.follow(suns, kJunctionSuns, settled);
  const Flash& flash = context.probe(program);

  const auto at_end_of = [&](const std::vector<double>& values, std::size_t points_from_end) {
    return std::reduce(values.end() - points_from_end - kPoints, values.end() - points_from_end) / kPoints;
  };
  const auto step_of = [&](const std::vector<double>& values) {
    return (at_end_of(values, 0) + at_end_of(values, 2 * settled)) / 2 - at_end_of(values, settled);
  };
  found.rs_ohm = std::max(-step_of(flash.voltage_v) / step_of(flash.current_a), 0.0);
  const double isc_a = at_end_of(flash.current_a, flash.current_a.size() - settled);
  const double low_error_suns = at_end_of(flash.current_a, settled) / isc_a - (kLowSuns - kJunctionSuns);
  const double gain_error = step_of(flash.current_a) / isc_a / (1 - kLowSuns) - 1;
  found.follow_error_suns = std::abs(low_error_suns) + std::abs(gain_error) * kBrightestSuns;
}

// Each stretch of the ramp waits at a current just above that of the shunt, so the cell never gets far into breakdown.
void find_breakdown(TeachContext& context, double isc_a, CellSurvey& found) {
  const StationSettings& station = context.station;
  const double deepest_v =
      std::min({kUsualReverseV, 0.96 * station.reverse_limit_v, 0.9 * station.wide_voltage_v.range});
  if (deepest_v < 1) return;
  context.begin("reverse bias, up to the first sign of breakdown");
  const auto ramp_down = [&](double to_v, double shunt_s) -> const Flash& {
    constexpr double kStretchV = 0.25;
    Program program{.tuning = station.timing.tuning};
    StepWriter steps(station, program);
    steps.set_window(32);
    const int stretches = static_cast<int>(std::ceil(to_v / kStretchV));
    for (int stretch = 1; stretch <= stretches; ++stretch) {
      const double depth_v = to_v * stretch / stretches;
      fabric::Step step =
          steps.ramp(0, -to_v, 0.256 * stretches, isc_a * 0.02 + std::min(1.2 * shunt_s * depth_v, 0.3 * isc_a));
      step.target = steps.ramp(0, -depth_v, 1, 0).target;
      step.points = steps.points_in(0.256 + (stretch == stretches ? 0.2 + station.timing.arrival_us / 1e3 : 0));
      step.flags = fabric::kStepVoltage | fabric::kStepWide;
      steps.add(0, step);
    }
    return context.probe(program);
  };
  const Flash& shallow = ramp_down(1, 0.1 * isc_a);
  const double shunt_s = std::max(-mean_of_last(shallow.current_a, 4) / mean_of_last(shallow.voltage_v, 4), 0.0);
  const Flash& deep = ramp_down(deepest_v, shunt_s);
  const double reached_v = -std::ranges::min(deep.voltage_v);
  found.searched_v = reached_v > 0.98 * deepest_v ? deepest_v : reached_v;
  for (std::size_t i = 0; i < deep.voltage_v.size() && !found.breakdown_v; ++i) {
    if (deep.current_a[i] + 1.1 * shunt_s * deep.voltage_v[i] > 0.01 * isc_a) found.breakdown_v = -deep.voltage_v[i];
  }
}

/// For a cell of which only the Voc in dim light is known. The current ends its rise.
SweepPlan first_sweep(const StationSettings& station, const FrontEndSurvey& front_end) {
  const double dim_v = front_end.dim_voc_v;
  const double rise_ms = std::min(1e3 * station.pulse_limit_s - 2 * station.timing.regulation_us / 1e3, 60.0) / 2 - 1;
  return {.suns = 1,
          .voltages_v = {-std::min(0.15 * dim_v, station.reverse_limit_v / 2), 0.55 * dim_v, 0.85 * dim_v,
                         std::min(1.4 * dim_v, voltage_ceiling_v(station))},
          .durations_ms = {0.08 * rise_ms, 0.12 * rise_ms, 0.8 * rise_ms},
          .stop_a = -std::min(front_end.isc_a, 0.7 * station.current_limit_a),
          .point_us = 64};
}

}  // namespace

double voltage_ceiling_v(const StationSettings& station) {
  return std::min(0.95 * station.voltage_v.range, 0.95 * station.forward_limit_v);
}

SlowSweep play_slow_sweep(TeachContext& context, const SweepPlan& sweep, const NominalCell& cell, double rs_ohm,
                          double load_output_ohm) {
  // The learning phase only gives the regulator its time.
  const std::string text = fmt::format(
      "phase = [{{ kind = 'learn', voltage_v = {}, duration_ms = 0.3 }}, {}]\n[cell]\narea_cm2 = {}\nisc_a = {}\n",
      sweep.voltages_v.front(), sweep_phase(sweep), cell.area_cm2, cell.isc_a);
  context.flasher.load(compile_program({"the slow sweep", text}, context.station), context.station);
  const Measurement& measurement = context.flasher.flash();
  context.flasher.refuse_if(context.flasher.check());

  FlashRuns runs;
  runs.find(measurement.flash);
  SweepCorrector corrector;
  corrector.reduce(measurement.flash, runs, rs_ohm, true);
  const SteadySweep* steady = corrector.nearest_one_sun();
  Analysis analysis;
  if (steady != nullptr && steady->voltage_v.size() > 10) {
    const Measurement curve{.area_cm2 = cell.area_cm2,
                            .temperature_c = measurement.temperature_c,
                            .curves = {{.suns = 1, .voltage_v = steady->voltage_v, .current_a = steady->current_a}}};
    Analyzer({.stc = cell.stc}).analyze_resistance(curve, analysis);
  }
  if (!analysis.iv.ff || !analysis.stc->ff || steady->current_a.back() > -0.1 * cell.isc_a) {
    context.flasher.refuse(
        fmt::format("a slow sweep up to {:.3f} V does not get past the cell's open circuit; the station's voltage "
                    "range and limit admit {:.3f} V",
                    std::ranges::max(measurement.flash.voltage_v), voltage_ceiling_v(context.station)));
  }
  SlowSweep found{analysis.iv,
                  *analysis.stc,
                  *measurement.temperature_c,
                  {.isc_a = *analysis.iv.isc_a, .voc_v = *analysis.iv.voc_v, .series_ohm = rs_ohm + load_output_ohm}};
  for (std::size_t i = 0; i < steady->voltage_v.size(); ++i) {
    found.charge.add({steady->voltage_v[i] - steady->current_a[i] * load_output_ohm,
                      1 - steady->current_a[i] / found.charge.isc_a, steady->charge_c[i]});
  }
  return found;
}

CellSurvey survey_cell(TeachContext& context, const FrontEndSurvey& front_end, const NominalCell& cell) {
  // A tenfold light raises Voc by about a tenth, and the flashes to come leave the cell at half a sun's.
  if (const double needed_v = 1.2 * front_end.dim_voc_v; needed_v > voltage_ceiling_v(context.station)) {
    context.flasher.refuse(
        fmt::format("the cell needs {:.3f} V, and the station's voltage range and limit admit {:.3f} V", needed_v,
                    voltage_ceiling_v(context.station)));
  }
  CellSurvey found;
  find_series_resistance(context, found);
  context.begin("a slow sweep, for Isc, Voc and the stored charge");
  found.sweep =
      play_slow_sweep(context, first_sweep(context.station, front_end), cell, found.rs_ohm, front_end.load_output_ohm);
  find_breakdown(context, found.sweep.charge.isc_a, found);
  return found;
}

}  // namespace manysuns
