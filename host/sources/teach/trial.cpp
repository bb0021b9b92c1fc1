#include "sources/teach/trial.h"

#include <algorithm>
#include <cmath>

#include "manysuns/analyzer.h"

namespace manysuns {
namespace {

constexpr std::ptrdiff_t kLeastIntensities = 32;

std::optional<std::string> lack_of(const Analysis& analysis) {
  if (analysis.charge && analysis.charge->too_fast) {
    return fmt::format("stored charge moves the power by {:.0f} %", 100 * analysis.charge->size);
  }
  if (!analysis.charge || !analysis.stc->ff) return "the sweep gives no whole curve";
  if (analysis.turek.unevenness && analysis.turek.surface.junction_a.empty()) {
    return fmt::format(
        "the staircases miss {:.0f} % of the Rs that the sweeps show; look for a crack in the sample or a "
        "poor probe, or allow a longer flash",
        100 * *analysis.turek.unevenness);
  }
  if (!(analysis.turek.rs_mpp_ohm > 0)) return "the staircases give no Rs";
  const auto lit = std::ranges::count_if(analysis.turek.surface.rows, [](const auto& row) { return row.suns > 0; });
  if (lit < kLeastIntensities)
    return fmt::format("the staircases give only {} of {} intensities", lit, kLeastIntensities);
  return std::nullopt;
}

}  // namespace

double Repeats::mean() const { return mean_of_last(values_, count()); }

double Repeats::spread() const {
  const double centre = mean();
  double squares = 0;
  for (const double value : values_) squares += std::pow(value / centre - 1, 2);
  return std::sqrt(squares / (count() - 1));
}

Trial try_program(TeachContext& context, const SettingsText& text, int flashes) {
  Trial trial;
  const Program program = compile_program(text, context.station);
  context.flasher.load(program, context.station);
  Analyzer analyzer({.stc = program.cell.stc});
  Analysis analysis;
  for (int flash = 0; flash < flashes; ++flash) {
    const Measurement& measurement = context.flasher.flash();
    if (const auto fault = context.flasher.check()) {
      // No other program would fare better.
      if (fault->cause == Fault::kInterlock || fault->cause == Fault::kTemperature || fault->cause == Fault::kEmptyNest)
        context.flasher.refuse_if(fault);
      trial.failure = fault->text();
      break;
    }
    analyzer.analyze_resistance(measurement, analysis);
    trial.failure = lack_of(analysis);
    if (trial.failure) break;
    trial.pmp_w.add(*analysis.stc->pmp_w);
    trial.ff.add(*analysis.stc->ff);
    trial.rs_ohm.add(*analysis.turek.rs_mpp_ohm);
    trial.correction = std::max(trial.correction, analysis.charge->size);
    trial.longest_ms = std::max(trial.longest_ms, 1e3 * context.flasher.record().duration_s());
  }
  return trial;
}

}  // namespace manysuns
