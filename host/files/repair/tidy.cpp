#include "files/repair/tidy.h"

#include <algorithm>

#include "files/curves/curve_shape.h"
#include "files/repair/bad_points.h"
#include "files/repair/changes.h"
#include "files/repair/lit_or_dark.h"
#include "files/repair/signs.h"
#include "support/text.h"

namespace manysuns::readers {
namespace {

bool is_too_short(const Sweep& sweep) { return sweep.curve.voltage_v.size() < kLeastPointsOfCurve; }

/// What needs no signs. Returns the largest gap between currents at one voltage, of the points that stay.
CurrentGap put_in_order(Sweep& sweep, FileReading& reading) {
  Curve& curve = sweep.curve;
  const CurrentGap largest = sort_and_merge(curve);
  if (is_too_short(sweep)) {
    reading.warn(kinds::kVoltageStandsStill, sweep.name);
    return {};
  }
  if (const auto step = drop_before_light_step(curve))
    reading.warn(kinds::kLightSteps, sweep.name, step->voltage_v, counted(step->points_left_out, "point"));
  return std::ranges::binary_search(curve.voltage_v, largest.voltage_v) ? largest : CurrentGap();
}

void report_gap(const Sweep& sweep, const CurrentGap& gap, FileReading& reading) {
  // Of the largest current.
  constexpr double kLeastNamedGap = 0.02;
  // Of Isc. Beyond the maximum power point, a coarse voltmeter makes such gaps in a sound curve.
  constexpr double kLeastGapOfTwoCurves = 0.2;
  if (gap.gap_a <= kLeastNamedGap * largest_size(sweep.curve.current_a)) return;
  const RoughPoints rough = rough_points(sweep.curve);
  const bool mixed =
      rough.lit && gap.gap_a > kLeastGapOfTwoCurves * rough.isc_a && std::abs(gap.voltage_v) <= rough.vmp_v;
  reading.warn(mixed ? kinds::kCurvesAveraged : kinds::kCurrentsAveraged, sweep.name, gap.gap_a);
}

void drop_bad_points(Sweep& sweep, const CurrentGap& gap, double limit_a, FileReading& reading) {
  Curve& curve = sweep.curve;
  if (const std::size_t count = drop_behind_turn(curve); count > 0) {
    reading.warn(kinds::kVoltageTurns, sweep.name, curve.voltage_v.back(), count);
  } else {
    report_gap(sweep, gap, reading);
  }
  if (const std::size_t count = drop_clipped(curve, limit_a); count > 0)
    reading.warn(kinds::kClipped, sweep.name, count);
  if (const std::size_t count = drop_spikes(curve); count > 0)
    reading.warn(kinds::kSpikes, sweep.name, counted(count, "spike"));
}

void report_what_stays_wrong(const Sweep& sweep, FileReading& reading) {
  const RoughPoints rough = rough_points(sweep.curve);
  if (!rough.lit) return;
  if (rough.whole && zigzags(sweep.curve)) return reading.warn(kinds::kZigzag, sweep.name);
  if (const auto step_v = find_rising_step(sweep.curve)) reading.warn(kinds::kCurrentStepsUp, sweep.name, *step_v);
  // Only rows can go missing, and a dim curve gives no Pmp to sort by.
  if (sweep.origin == 0 || sweep.curve.suns.value_or(1) < kDimSuns) return;
  if (const auto hole = find_hole_at_maximum(sweep.curve))
    reading.warn(kinds::kHoleAtMaximum, sweep.name, hole->first, hole->second);
}

}  // namespace

void tidy_file(FileReading& reading) {
  std::vector<Sweep>& sweeps = reading.sweeps;
  std::vector<CurrentGap> gaps;
  for (std::size_t i = 0; i < sweeps.size(); ++i) {
    if (sweeps[i].name.empty()) sweeps[i].name = name_of_curve(sweeps[i].curve, i);
    const CurrentGap gap = put_in_order(sweeps[i], reading);
    if (!is_too_short(sweeps[i])) gaps.push_back(gap);
  }
  std::erase_if(sweeps, is_too_short);
  orient(reading);
  const auto clipped = std::ranges::find_if(sweeps, ends_clipped, &Sweep::curve);
  const double limit_a = clipped != sweeps.end() ? clipped->curve.current_a.back() : 0;
  for (std::size_t i = 0; i < sweeps.size(); ++i) {
    drop_bad_points(sweeps[i], gaps[i], limit_a, reading);
    if (is_too_short(sweeps[i])) continue;
    report_what_stays_wrong(sweeps[i], reading);
    check_darkness(sweeps[i], reading);
  }
  std::erase_if(sweeps, is_too_short);
  if (const auto named = std::ranges::find_if(sweeps, &Sweep::light_from_name); named != sweeps.end()) {
    reading.note.columns.push_back(
        fmt::format("a light of {:.4g} sun (from the file's name)", named->curve.suns.value_or(0)));
  }
}

}  // namespace manysuns::readers
