#include "formats/tidy.h"

#include <algorithm>
#include <cmath>

#include "analysis/physics.h"
#include "analysis/simd.h"
#include "formats/bad_points.h"
#include "formats/curve_shape.h"
#include "formats/signs.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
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
    if (curve.suns == 0) continue;
    const bool millivolts = at_v > 100 * device.cells_in_series;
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

}  // namespace

void tidy_file(FileReading& reading) {
  std::vector<Curve>& curves = reading.measurement.curves;
  const auto warn = [&](const Curve& curve, const std::string& what) {
    constexpr std::size_t kMostWarnings = 40;
    if (reading.warnings.size() >= kMostWarnings) return;
    reading.warnings.push_back(fmt::format("{}: {}: {}", reading.note.file,
                                           name_of(curve, static_cast<std::size_t>(&curve - curves.data())), what));
  };
  for (Curve& curve : curves) {
    const double gap_a = sort_and_merge(curve);
    if (curve.voltage_v.size() < 3) {
      warn(curve, "it is left out, since its voltage does not move.");
    } else if (gap_a > 0.02 * largest_size(curve.current_a)) {
      warn(curve,
           fmt::format(
               "currents at one voltage differ by up to {:.3g} A, and are averaged. If the sweep went up and down, it "
               "was too fast; if these are several curves, add a column \"curve\".",
               gap_a));
    }
  }
  std::erase_if(curves, [](const Curve& curve) { return curve.voltage_v.size() < 3; });
  orient(reading);
  const auto clipped = std::ranges::find_if(curves, ends_clipped);
  const double limit_a = clipped != curves.end() ? clipped->current_a.back() : 0;
  for (Curve& curve : curves) {
    if (const std::size_t count = drop_clipped(curve, limit_a); count > 0) {
      warn(curve, fmt::format("{} points left out, whose current is clipped at the source's compliance limit.", count));
    }
    if (const std::size_t count = drop_spikes(curve); count > 0) warn(curve, counted(count, "spike") + " left out.");
  }
}

void tidy_device(Reading& reading) {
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
  check_power(reading);
}

}  // namespace manysuns
