#include "formats/tidy.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "analysis/median.h"
#include "analysis/physics.h"
#include "analysis/simd.h"
#include "support/error.h"

namespace manysuns {
namespace {

using Values = std::span<const double>;

std::string name_of(const Curve& curve, std::size_t index) {
  return curve.suns ? fmt::format("curve {} ({:.3g} sun)", index + 1, *curve.suns) : fmt::format("curve {}", index + 1);
}

double largest_size(Values values) {
  return std::abs(std::ranges::max(values, {}, [](double x) { return std::abs(x); }));
}

/// The median of a few neighbours, so that a spike cannot decide anything.
double typical_near(Values values, std::size_t index) {
  const std::size_t count = std::min<std::size_t>(values.size(), values.size() < 12 ? 1 : 3);
  const std::size_t first = std::min(index - std::min(index, count / 2), values.size() - count);
  std::array<double, 3> few{};
  std::ranges::copy(values.subspan(first, count), few.begin());
  return median(std::span(few).first(count));
}

double current_near_zero_volts(const Curve& curve) {
  const auto nearest = std::ranges::min_element(curve.voltage_v, {}, [](double v) { return std::abs(v); });
  return typical_near(curve.current_a, static_cast<std::size_t>(nearest - curve.voltage_v.begin()));
}

/// Returns the largest gap between currents at one voltage.
double sort_and_merge(Curve& curve) {
  if (std::ranges::adjacent_find(curve.voltage_v, std::greater_equal{}) == curve.voltage_v.end()) return 0;
  std::vector<std::pair<double, double>> points;
  points.reserve(curve.voltage_v.size());
  for (std::size_t i = 0; i < curve.voltage_v.size(); ++i) points.emplace_back(curve.voltage_v[i], curve.current_a[i]);
  std::ranges::sort(points);
  curve.voltage_v.clear();
  curve.current_a.clear();
  double gap_a = 0;
  for (std::size_t begin = 0, end = 0; begin < points.size(); begin = end) {
    double excess_a = 0;
    for (; end < points.size() && points[end].first == points[begin].first; ++end)
      excess_a += points[end].second - points[begin].second;
    gap_a = std::max(gap_a, points[end - 1].second - points[begin].second);
    curve.voltage_v.push_back(points[begin].first);
    curve.current_a.push_back(points[begin].second + excess_a / static_cast<double>(end - begin));
  }
  return gap_a;
}

struct Signs {
  double voltage = 1;
  double current = 1;
};

// A passive junction draws more as its voltage rises, which fixes the sense of the current. The side on which the
// device delivers power, or in the dark conducts, then fixes that of the leads.
Signs find_signs(const Curve& curve) {
  const std::size_t last = curve.voltage_v.size() - 1;
  const double low_v = curve.voltage_v.front();
  const double high_v = curve.voltage_v.back();
  const double low_a = typical_near(curve.current_a, 0);
  const double high_a = typical_near(curve.current_a, last);
  const double zero_a = current_near_zero_volts(curve);
  if (std::abs(high_a - low_a) < 0.05 * std::abs(zero_a))
    return {-low_v > 3 * high_v ? -1.0 : 1.0, zero_a < 0 ? -1.0 : 1.0};
  const double sense = high_a > low_a ? -1 : 1;
  const bool lit = std::abs(zero_a) > 0.01 * largest_size(curve.current_a) && curve.suns != 0;
  const bool reversed = low_v < 0 && (lit           ? sense * zero_a < 0
                                      : high_v <= 0 ? low_v > -1
                                                    : std::abs(low_a / low_v) > 3 * std::abs(high_a / high_v));
  return reversed ? Signs{-1, -sense} : Signs{1, sense};
}

void scale(std::vector<double>& values, double factor) {
  for (double& value : values) value *= factor;
}

void orient(FileReading& reading) {
  Measurement& measurement = reading.measurement;
  Flash& flash = measurement.flash;
  // One file has one convention, and its brightest curve shows it best.
  Curve witness;
  const double top_suns = flash.suns.empty() ? 0 : std::ranges::max(flash.suns);
  for (std::size_t i = 0; i < flash.suns.size(); ++i) {
    if (flash.suns[i] < 0.8 * top_suns) continue;
    witness.voltage_v.push_back(flash.voltage_v[i]);
    witness.current_a.push_back(flash.current_a[i]);
  }
  sort_and_merge(witness);
  const Curve* clearest = witness.voltage_v.size() >= 3 ? &witness : nullptr;
  const auto clarity = [](const Curve& c) {
    return std::abs(current_near_zero_volts(c)) + 1e-3 * largest_size(c.current_a);
  };
  for (const Curve& curve : measurement.curves) {
    if (clearest == nullptr || clarity(curve) > clarity(*clearest)) clearest = &curve;
  }
  for (OpenCircuitSeries& series : measurement.open_circuit) {
    for (auto* values : {&series.voc_v, &series.isc_a}) {
      if (std::accumulate(values->begin(), values->end(), 0.0) < 0) scale(*values, -1);
    }
  }
  for (ShortCircuitPoint& point : measurement.short_circuit) point.isc_a = std::abs(point.isc_a);
  if (clearest == nullptr) return;

  const Signs signs = find_signs(*clearest);
  reading.note.sign = signs.current * signs.voltage > 0 ? "current is positive when delivered"
                                                        : "the load's convention, so the current is negated";
  if (signs.voltage < 0) reading.note.sign += "; the leads are reversed, so both are negated";
  scale(flash.voltage_v, signs.voltage);
  scale(flash.current_a, signs.current);
  for (Curve& curve : measurement.curves) {
    scale(curve.voltage_v, signs.voltage);
    scale(curve.current_a, signs.current);
    if (signs.voltage > 0) continue;
    std::ranges::reverse(curve.voltage_v);
    std::ranges::reverse(curve.current_a);
  }
}

void erase_points(Curve& curve, std::size_t begin, std::size_t end) {
  for (auto* values : {&curve.voltage_v, &curve.current_a}) {
    values->erase(values->begin() + static_cast<std::ptrdiff_t>(begin),
                  values->begin() + static_cast<std::ptrdiff_t>(end));
  }
}

bool is_at(double current_a, double limit_a) { return std::abs(current_a - limit_a) <= 2e-4 * std::abs(limit_a); }

/// The index from which the current stays at its last value.
std::size_t start_of_last_value(const Curve& curve) {
  std::size_t end = curve.current_a.size() - 1;
  while (end > 0 && is_at(curve.current_a[end - 1], curve.current_a.back())) --end;
  return end;
}

/// A source at its compliance limit gives one current whatever the voltage.
bool ends_clipped(const Curve& curve) {
  const std::vector<double>& current = curve.current_a;
  const std::size_t end = start_of_last_value(curve);
  return current.back() < 0 && current.size() - end >= 2 && end >= 3 &&
         current[end - 2] - current[end - 1] > 2e-3 * std::abs(current.back()) &&
         curve.voltage_v.back() - curve.voltage_v[end] > 0.5 * (curve.voltage_v[end - 1] - curve.voltage_v[end - 2]);
}

/// `limit_a` is where another curve of the file was clipped, or zero. Returns how many points went.
std::size_t drop_clipped(Curve& curve, double limit_a) {
  const std::vector<double>& current = curve.current_a;
  const std::size_t size = current.size();
  const bool at_known_limit = limit_a != 0 && is_at(current.back(), limit_a) && start_of_last_value(curve) >= 3;
  const bool forward = at_known_limit || ends_clipped(curve);
  const std::size_t end = forward ? start_of_last_value(curve) : size;
  // On the flat part, only the sharp corner, or the same limit at the other end, tells clipping from a good shunt.
  std::size_t begin = 1;
  while (begin < end && current[begin] == current.front()) ++begin;
  const bool same_limit = forward && std::abs(current.front() + current.back()) <= 2e-4 * current.front();
  const bool corner = begin + 1 < end && current.front() - current[begin + 1] > 0.03 * current.front() &&
                      current[begin] - current[begin + 1] < 50 * (current.front() - current[begin]) && begin >= 8;
  if (!(current.front() > 0 && begin >= 3 && begin + 3 <= end && (same_limit || corner))) begin = 0;
  erase_points(curve, end, size);
  erase_points(curve, 0, begin);
  return size - current.size();
}

/// Whether the neighbourhood of a point becomes far smoother without it. A kink, as of a bypass diode, does not.
bool is_spike(Values voltage_v, Values current_a, std::size_t index, double noise_a) {
  constexpr std::size_t kWindow = 9;
  const std::size_t first = std::min(index - std::min(index, kWindow / 2), voltage_v.size() - kWindow);
  std::vector<double> v(&voltage_v[first], &voltage_v[first] + kWindow);
  std::vector<double> i(&current_a[first], &current_a[first] + kWindow);
  const double with = simd::roughness(v, i);
  v.erase(v.begin() + static_cast<std::ptrdiff_t>(index - first));
  i.erase(i.begin() + static_cast<std::ptrdiff_t>(index - first));
  return with > 150 * std::max(simd::roughness(v, i), square(noise_a));
}

std::size_t drop_spikes(Curve& curve) {
  const Values voltage_v = curve.voltage_v;
  const Values current_a = curve.current_a;
  const std::size_t size = voltage_v.size();
  if (size < 12) return 0;
  // How far each point is from the line through its neighbours.
  std::vector<double> off_a(size);
  for (std::size_t k = 1; k + 1 < size; ++k) {
    const double share = (voltage_v[k] - voltage_v[k - 1]) / (voltage_v[k + 1] - voltage_v[k - 1]);
    off_a[k] = std::abs(current_a[k] - std::lerp(current_a[k - 1], current_a[k + 1], share));
  }
  // An end has one neighbour, and counts only where it goes the wrong way.
  off_a.front() = current_a[1] - current_a[0];
  off_a.back() = current_a[size - 1] - current_a[size - 2];
  // Or where it is a round number among others that are not: one point at the compliance limit.
  const auto is_round = [](double value) {
    return fmt::format("{:.1e}", value).substr(0, 4) + "00000" == fmt::format("{:.6e}", value).substr(0, 9);
  };
  if (current_a.back() < 0 && is_round(current_a.back()) && !is_round(current_a[size - 2])) off_a.back() = HUGE_VAL;
  std::vector<double> ranked = off_a;
  const double noise_a = std::max(median(ranked), 0.0);
  const double least_a = std::max(
      8 * noise_a, 1e-3 * std::max(std::abs(typical_near(current_a, 0)), std::abs(typical_near(current_a, size - 1))));
  std::vector<std::size_t> spikes;
  for (std::size_t k = 0; k < size; ++k) {
    // A spike of voltage is sorted to an end, far from any neighbour that it could roughen.
    const bool stray_end = (k == 0 || k + 1 == size) && std::isfinite(off_a[k]) && off_a[k] > 200 * least_a;
    if (stray_end || (off_a[k] > least_a && is_spike(voltage_v, current_a, k, noise_a / 2))) spikes.push_back(k);
  }
  for (auto* values : {&curve.voltage_v, &curve.current_a}) {
    for (const std::size_t k : spikes) (*values)[k] = NAN;
    std::erase_if(*values, [](double value) { return std::isnan(value); });
  }
  return spikes.size();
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
    if (const std::size_t count = drop_spikes(curve); count > 0)
      warn(curve, fmt::format("{} spike(s) left out.", count));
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
