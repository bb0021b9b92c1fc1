#include "files/repair/tidy.h"

#include <algorithm>
#include <cmath>

#include "analysis/numerics/simd.h"
#include "analysis/physics.h"
#include "files/curves/curve_shape.h"
#include "files/repair/bad_points.h"
#include "files/repair/changes.h"
#include "files/repair/signs.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::readers {
namespace {

std::string name_of(const Curve& curve, std::size_t index) {
  return curve.suns ? fmt::format("curve {} ({:.3g} sun)", index + 1, *curve.suns) : fmt::format("curve {}", index + 1);
}

void check_power(Reading& reading) {
  const Measurement& device = reading.measurement;
  for (const Curve& curve : device.curves) {
    double power_w = 0;
    double at_v = 0;
    for (std::size_t i = 0; i < curve.voltage_v.size(); ++i) {
      if (curve.voltage_v[i] <= 0 || curve.voltage_v[i] * curve.current_a[i] <= power_w) continue;
      power_w = curve.voltage_v[i] * curve.current_a[i];
      at_v = curve.voltage_v[i];
    }
    // Even under a concentrator, a cell is seldom driven so hard.
    constexpr double kMostAPerCm2 = 30;
    const double a_per_cm2 = largest_size(curve.current_a) / device.area_cm2.value_or(HUGE_VAL);
    if (a_per_cm2 > kMostAPerCm2 && !rough_points(curve).lit) {
      reading.warnings.push_back(
          fmt::format("{}: a dark curve reaches {:.3g} A/cm². Check the area, and the unit of the current; --area and "
                      "--current-unit settle them.",
                      reading.notes.front().file, a_per_cm2));
    }
    if (curve.suns == 0) continue;
    const bool millivolts = at_v > 100.0 * device.cells_in_series * device.junctions;
    const std::string cause =
        millivolts ? "Millivolts labelled as volts are the likely cause; settle it with --voltage-unit mV."
                   : "Check the area, and the unit of the current; --area and --current-unit settle them.";
    const double efficiency = power_w / (device.area_cm2.value_or(HUGE_VAL) * kOneSunWPerCm2 * curve.suns.value_or(1));
    const std::string& file = reading.notes.front().file;
    if (efficiency > 1 && (curve.suns || millivolts))
      fail("{}: the device would be {:.0f} % efficient. {}", file, 100 * efficiency, cause);
    if (millivolts)
      return reading.warnings.push_back(fmt::format("{}: the maximum power is at {:.0f} V. {}", file, at_v, cause));
    if (efficiency > 1)
      return reading.warnings.push_back(fmt::format("{}: the power is more than 1 sun holds. {}", file, cause));
  }
}

void check_light(Sweep& sweep, FileReading& reading) {
  const RoughPoints rough = rough_points(sweep.curve);
  if (rough.lit && rough.whole && zigzags(sweep.curve)) {
    reading.warn(
        "{}: its current jumps up and down, so its values are doubtful. If these are several curves, add a column "
        "\"curve\".",
        sweep.name);
  }
  // A file's name may say "dark" of only one of its curves.
  const bool delivers =
      rough.lit && rough.whole && rough.isc_a > 0.2 * largest_size(sweep.curve.current_a) && !zigzags(sweep.curve);
  if (sweep.curve.suns != 0 || !delivers) return;
  if (!sweep.own_light && reading.sweeps.size() > 1) {
    sweep.curve.suns.reset();
  } else {
    reading.warn("{} is taken as dark, as the file says, though it delivers power. --suns says otherwise.", sweep.name);
  }
}

/// A column of W/m² is often headed "suns". Under a concentrator, a cell gives its usual current for each sun.
void check_concentration(Reading& reading) {
  constexpr double kLeastAPerCm2AndSun = 1e-3;
  Measurement& device = reading.measurement;
  const auto top = std::ranges::max_element(device.curves, {}, &Curve::suns);
  if (top == device.curves.end() || !(top->suns > kLeastDoubtedSuns)) return;
  const double suns = *top->suns;
  const std::string& file = reading.notes.front().file;
  if (!device.area_cm2) {
    return reading.warnings.push_back(
        fmt::format("{}: The light is taken as {:.4g} suns. If that is W/m², add --light-unit W/m2.", file, suns));
  }
  const double a_per_cm2 = current_near_zero_volts(*top) * device.cells_in_series / *device.area_cm2;
  // Junctions in series share the light. Their count is often not given, but the voltage shows it.
  const double junctions =
      std::max<double>(rough_points(*top).voc_v / (3.0 * device.cells_in_series), device.junctions);
  if (a_per_cm2 * junctions > kLeastAPerCm2AndSun * suns) return;
  reading.warnings.push_back(
      fmt::format("{}: The light cannot be {:.4g} suns, since the device gives only {:.3g} mA/cm², so it is taken as "
                  "unknown. If it "
                  "is in W/m², add --light-unit W/m2.",
                  file, suns, 1e3 * a_per_cm2));
  for (Curve& curve : device.curves) {
    if (curve.suns > 0) curve.suns.reset();
  }
}

/// What needs no signs. Returns the largest gap between currents at one voltage, of the points that stay.
double put_in_order(Sweep& sweep, FileReading& reading) {
  Curve& curve = sweep.curve;
  const CurrentGap largest = sort_and_merge(curve);
  if (curve.voltage_v.size() < 3) {
    reading.warn("{}: it is left out, since its voltage does not move.", sweep.name);
    return 0;
  }
  if (const auto step = drop_before_light_step(curve)) {
    reading.warn("{}: the light steps near {:.3g} V, so the {} beyond short circuit or close to it are left out.",
                 sweep.name, step->voltage_v, counted(step->points_left_out, "point"));
  }
  return std::ranges::binary_search(curve.voltage_v, largest.voltage_v) ? largest.gap_a : 0;
}

void drop_bad_points(Sweep& sweep, double gap_a, double limit_a, FileReading& reading) {
  Curve& curve = sweep.curve;
  if (const std::size_t count = drop_behind_turn(curve); count > 0) {
    reading.warn("{}: its voltage falls again behind {:.4g} V, so {} points are left out. Did the device warm?",
                 sweep.name, curve.voltage_v.back(), count);
  } else if (gap_a > 0.02 * largest_size(curve.current_a)) {
    reading.warn(
        "{}: currents at one voltage differ by up to {:.3g} A, and are averaged. If the sweep went up and down, it "
        "was too fast; if these are several curves, add a column \"curve\".",
        sweep.name, gap_a);
  }
  if (const std::size_t count = drop_clipped(curve, limit_a); count > 0) {
    reading.warn("{}: {} points left out, whose current is clipped at the source's compliance limit.", sweep.name,
                 count);
  }
  if (const std::size_t count = drop_spikes(curve); count > 0)
    reading.warn("{}: {} left out.", sweep.name, counted(count, "spike"));
  if (const auto step_v = find_rising_step(curve))
    reading.warn("{}: its current steps up at {:.3g} V. Did the light or a contact change?", sweep.name, *step_v);
}

}  // namespace

void tidy_file(FileReading& reading) {
  std::vector<Sweep>& sweeps = reading.sweeps;
  const auto is_too_short = [](const Sweep& sweep) { return sweep.curve.voltage_v.size() < 3; };
  std::vector<double> gaps_a;
  for (std::size_t i = 0; i < sweeps.size(); ++i) {
    if (sweeps[i].name.empty()) sweeps[i].name = name_of(sweeps[i].curve, i);
    const double gap_a = put_in_order(sweeps[i], reading);
    if (!is_too_short(sweeps[i])) gaps_a.push_back(gap_a);
  }
  std::erase_if(sweeps, is_too_short);
  orient(reading);
  const auto clipped = std::ranges::find_if(sweeps, ends_clipped, &Sweep::curve);
  const double limit_a = clipped != sweeps.end() ? clipped->curve.current_a.back() : 0;
  for (std::size_t i = 0; i < sweeps.size(); ++i) {
    drop_bad_points(sweeps[i], gaps_a[i], limit_a, reading);
    if (!is_too_short(sweeps[i])) check_light(sweeps[i], reading);
  }
  std::erase_if(sweeps, is_too_short);
}

void tidy_device(Reading& reading, const ReadOptions& options) {
  std::vector<Curve>& curves = reading.measurement.curves;
  double top_a = 0;
  double top_a_per_sun = 0;
  for (const Curve& curve : curves) {
    top_a = std::max(top_a, largest_size(curve.current_a));
    if (curve.suns > 0 && curve.external_ohm == 0)
      top_a_per_sun = std::max(top_a_per_sun, current_near_zero_volts(curve) / *curve.suns);
  }
  std::size_t index = 0;
  std::vector<Curve> alive;
  for (Curve& curve : curves) {
    const std::string name = name_of(curve, index++);
    const double own_a = largest_size(curve.current_a);
    const bool only_noise =
        square(own_a) <= 50 * simd::roughness(curve.voltage_v, curve.current_a) && curve.voltage_v.size() > 20;
    const bool unlit = curve.suns > 0 && curve.external_ohm == 0 &&
                       std::abs(current_near_zero_volts(curve)) < 0.01 * top_a_per_sun * *curve.suns;
    if (own_a < 0.01 * top_a && (only_noise || own_a < 1e-7 * top_a || (unlit && own_a < 1e-3 * top_a))) {
      reading.warnings.push_back(fmt::format("No current flows in {}, so it is left out. Did a probe lift?", name));
      continue;
    }
    if (unlit) {
      reading.warnings.push_back(fmt::format("There is no photocurrent in {}, so it is taken as a dark curve.", name));
      curve.suns = 0;
    }
    alive.push_back(std::move(curve));
  }
  curves = std::move(alive);
  if (options.light_unit.empty() && !options.suns) check_concentration(reading);
  check_power(reading);
}

}  // namespace manysuns::readers
