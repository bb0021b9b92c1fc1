#include "files/repair/plausible_scales.h"

#include <algorithm>
#include <cmath>

#include "analysis/physics.h"
#include "files/curves/curve_shape.h"

namespace manysuns::readers {
namespace {

/// Even under a concentrator, a cell is seldom driven so hard.
constexpr double kMostAPerCm2 = 30;
/// For each junction that is stated. Modules often come without their count of cells.
constexpr double kMostVoltsAtMaximum = 100;
/// More than any cell, module or string gives.
constexpr double kMostIscA = 100;
constexpr double kMostVoltsOfAJunction = 3;
constexpr double kLeastAPerCm2AndSun = 1e-3;

void add_about_device(Reading& reading, Diagnostic diagnostic) {
  reading.diagnostics.push_back(about_file(reading.notes.front().file, std::move(diagnostic)));
}

void check_power(Reading& reading) {
  const Measurement& device = reading.measurement;
  const double area_cm2 = device.area_cm2.value_or(HUGE_VAL);
  for (const Curve& curve : device.curves) {
    const RoughPoints rough = rough_points(curve);
    const double a_per_cm2 = largest_size(curve.current_a) / area_cm2;
    if (a_per_cm2 > kMostAPerCm2 && !rough.lit)
      add_about_device(reading, diagnostic_of(kinds::kDenseDarkCurrent, a_per_cm2));
    if (curve.suns == 0) continue;
    const bool millivolts = rough.vmp_v > kMostVoltsAtMaximum * device.cells_in_series * device.junctions;
    const double efficiency = rough.pmp_w / (area_cm2 * kOneSunWPerCm2 * curve.suns.value_or(1));
    if (efficiency > 1 && (curve.suns || millivolts)) {
      advise("{}: the device would be {:.0f} % efficient. {}", reading.notes.front().file, 100 * efficiency,
             millivolts ? phrase("Millivolts labelled as volts are the likely cause; settle it with {} mV.",
                                 option::kVoltageUnit)
                        : phrase("Check the area, and the unit of the current; {} and {} settle them.", option::kArea,
                                 option::kCurrentUnit));
    }
    if (millivolts) return add_about_device(reading, diagnostic_of(kinds::kManyVolts, rough.vmp_v));
    if (efficiency > 1) return add_about_device(reading, diagnostic_of(kinds::kMorePowerThanLight));
    if (reading.guessed.current && rough.lit && rough.isc_a > kMostIscA)
      return add_about_device(reading, diagnostic_of(kinds::kManyAmperes, rough.isc_a));
  }
}

/// A column of W/m² is often headed "suns". Under a concentrator, a cell gives its usual current for each sun.
void check_concentration(Reading& reading) {
  Measurement& device = reading.measurement;
  const auto top = std::ranges::max_element(device.curves, {}, &Curve::suns);
  if (top == device.curves.end() || !(top->suns > kLeastDoubtedSuns)) return;
  const double suns = *top->suns;
  if (!device.area_cm2) return add_about_device(reading, diagnostic_of(kinds::kManySuns, suns));
  const double a_per_cm2 = current_near_zero_volts(*top) * device.cells_in_series / *device.area_cm2;
  // Junctions in series share the light. Their count is often not given, but the voltage shows it.
  const double junctions =
      std::max<double>(rough_points(*top).voc_v / (kMostVoltsOfAJunction * device.cells_in_series), device.junctions);
  if (a_per_cm2 * junctions > kLeastAPerCm2AndSun * suns) return;
  add_about_device(reading, diagnostic_of(kinds::kTooManySuns, suns, 1e3 * a_per_cm2));
  for (Curve& curve : device.curves) {
    if (curve.suns > 0) curve.suns.reset();
  }
}

}  // namespace

void check_scales(Reading& reading, const ReadOptions& options) {
  if (options.light_unit.empty() && !options.suns) check_concentration(reading);
  check_power(reading);
}

}  // namespace manysuns::readers
