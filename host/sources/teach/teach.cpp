#include "sources/teach/teach.h"

#include <algorithm>
#include <cmath>

#include "sources/teach/layouts.h"

namespace manysuns {
namespace {

constexpr double kLeastPulseMs = 20;
constexpr int kTrialFlashes = 12;
constexpr int kReferenceFlashes = 3;

// What a program must reach on the sample cell to be trusted.
constexpr double kMostPmpSpread = 4e-4;
constexpr double kMostRsSpread = 0.01;
constexpr double kMostFillFactorError = 7e-4;

// Pmp itself would not do: the slower sweep warms the cell more, and that lowers Voc far more than the fill factor.
double slow_fill_factor(TeachContext& context, const Taught& taught) {
  context.begin("a much slower sweep, to compare with");
  const Findings& findings = taught.findings;
  const double room_ms = (1e3 * context.station.pulse_limit_s - 2 * context.station.timing.regulation_us / 1e3) / 2 - 1;
  const SweepPlan sweep = plan_sweep(findings.sample.sweep.charge, true, std::min(2.5 * taught.layout.rise_ms, room_ms),
                                     sweep_bounds(context.station));
  Repeats ff;
  while (ff.count() < kReferenceFlashes) {
    ff.add(
        *play_slow_sweep(context, sweep, findings.cell, taught.trial.rs_ohm.mean(), findings.front_end.load_output_ohm)
             .stc.ff);
  }
  return ff.mean();
}

/// Returns what speaks against the program, if anything does.
std::optional<std::string> examine(TeachContext& context, Taught& taught) {
  context.begin(fmt::format("a program of {:.1f} ms with steps of {} µs, {} times", taught.program.duration_ms,
                            taught.layout.step_us, kTrialFlashes));
  const Trial& trial = taught.trial = try_program(context, taught.program.text, kTrialFlashes);
  if (trial.failure) return trial.failure;
  const auto scatter = [](std::string_view what, double spread, double most) {
    return fmt::format(
        "{} scatters by {:.2g} % from flash to flash, and may by {} %; look for noise or hum, or choose ranges that "
        "suit the cell",
        what, 100 * spread, 100 * most);
  };
  if (trial.pmp_w.spread() > kMostPmpSpread) return scatter("Pmp", trial.pmp_w.spread(), kMostPmpSpread);
  if (trial.rs_ohm.spread() > kMostRsSpread) return scatter("Rs", trial.rs_ohm.spread(), kMostRsSpread);
  taught.ff_error = trial.ff.mean() / slow_fill_factor(context, taught) - 1;
  if (std::abs(taught.ff_error) > kMostFillFactorError) {
    return fmt::format(
        "the fill factor is {:+.2f} % from that of a slower sweep, and may be {:.2f} %; allow a longer flash",
        100 * taught.ff_error, 100 * kMostFillFactorError);
  }
  return std::nullopt;
}

}  // namespace

Taught teach(Device& device, const StationSettings& station, const TeachOptions& options,
             const std::function<void(std::string_view)>& progress) {
  TeachContext context{Flasher(device, "teach"), station, progress};
  const double pulse_ms = 1e3 * station.pulse_limit_s;
  if (pulse_ms < kLeastPulseMs) {
    context.flasher.refuse(
        fmt::format("it needs flashes of {} ms, and the station's pulse_ms is {:g}", kLeastPulseMs, pulse_ms));
  }
  Taught taught{.findings = {.name = options.name, .cell = options.cell}};
  Findings& findings = taught.findings;
  findings.front_end = survey_front_end(context, options.cell.area_cm2);
  findings.cell.isc_a = findings.front_end.isc_a;
  findings.sample = survey_cell(context, findings.front_end, findings.cell);

  const double budget_ms = std::min(options.flash_ms, pulse_ms);
  const std::vector<Layout> layouts = layouts_within(findings, context.station, budget_ms);
  if (layouts.empty()) {
    const Layout shortest = shortest_layout(findings, context.station);
    context.flasher.refuse(
        fmt::format("a flash needs {:.0f} ms, and {} allows {:g} ms. The front end needs steps of {} µs, and the "
                    "cell's stored charge a sweep of {:.1f} ms each way",
                    std::ceil(plan_program(findings, context.station, shortest).duration_ms),
                    options.flash_ms < pulse_ms ? "--flash-ms" : "the station's pulse_ms", budget_ms, shortest.step_us,
                    shortest.rise_ms));
  }
  std::optional<std::string> first_objection;
  for (const Layout& layout : layouts) {
    if (context.flasher.flashes() + kTrialFlashes + kReferenceFlashes > kMostTeachingFlashes) break;
    taught.layout = layout;
    taught.program = plan_program(findings, context.station, layout);
    const auto objection = examine(context, taught);
    taught.flashes = context.flasher.flashes();
    if (!objection) return taught;
    progress("          It will not do: " + *objection);
    if (!first_objection) first_objection = objection;
  }
  context.flasher.refuse(fmt::format("within {:g} ms, {}", budget_ms, *first_objection));
}

}  // namespace manysuns
