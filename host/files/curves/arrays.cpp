#include "files/curves/arrays.h"

#include <algorithm>
#include <cmath>

#include "files/curves/curve_shape.h"
#include "files/curves/sweep_cuts.h"

namespace manysuns::readers {
namespace {

struct Ends {
  double low_v = 0;
  double low_a = 0;
  double high_v = 0;
  double high_a = 0;
  double middle_v = 0;
};

/// Its first and last points that are finite, by voltage.
std::optional<Ends> ends_of(const Curve& curve) {
  const auto is_finite = [&](std::size_t i) { return std::isfinite(curve.voltage_v[i] + curve.current_a[i]); };
  std::size_t first = 0;
  std::size_t end = curve.voltage_v.size();
  while (first < end && !is_finite(first)) ++first;
  while (first < end && !is_finite(end - 1)) --end;
  if (end - first < kLeastPointsOfCurve) return std::nullopt;
  const bool rising = curve.voltage_v[first] < curve.voltage_v[end - 1];
  const std::size_t low = rising ? first : end - 1;
  const std::size_t high = rising ? end - 1 : first;
  return Ends{curve.voltage_v[low], curve.current_a[low], curve.voltage_v[high], curve.current_a[high],
              curve.voltage_v[(first + end) / 2]};
}

bool is_odd(const Ends& ends) {
  // Of the larger current at the two ends.
  constexpr double kMostRise = 0.2;
  constexpr double kMostDrawnAtStart = 0.5;
  // Over the distance between the ends.
  constexpr double kFarthestMiddle = 2;
  const double size_a = std::max(std::abs(ends.low_a), std::abs(ends.high_a));
  const bool other_current = ends.high_a - ends.low_a > kMostRise * size_a || ends.low_a < -kMostDrawnAtStart * size_a;
  const bool turns_round = std::abs(ends.middle_v - ends.low_v) > kFarthestMiddle * (ends.high_v - ends.low_v);
  return other_current || turns_round || -ends.low_v > ends.high_v;
}

/// In its brightest light, a cell has a positive voltage on the whole, and delivers near short circuit.
bool has_other_signs(const Flash& flash) {
  double voltage_sum = 0;
  double lit_a = 0;
  double nearest_v = HUGE_VAL;
  const double top_suns = flash.suns.empty() ? 0 : std::ranges::max(flash.suns);
  for (std::size_t i = 0; i < flash.suns.size(); ++i) {
    if (flash.suns[i] < kBrightPartOfFlash * top_suns) continue;
    voltage_sum += flash.voltage_v[i];
    if (std::abs(flash.voltage_v[i]) >= nearest_v) continue;
    nearest_v = std::abs(flash.voltage_v[i]);
    lit_a = flash.current_a[i];
  }
  return voltage_sum < 0 || lit_a < 0;
}

}  // namespace

bool needs_tidying(const Measurement& arrays) {
  constexpr double kSameLight = 1.005;
  std::vector<double> stated_suns;
  stated_suns.reserve(arrays.curves.size());
  std::vector<double> unstated_isc_a;
  for (const Curve& curve : arrays.curves) {
    const std::optional<Ends> ends = ends_of(curve);
    if (!ends) continue;
    if (is_odd(*ends) || curve.suns > kLeastDoubtedSuns) return true;
    if (curve.external_ohm != 0) continue;
    if (curve.suns > 0) stated_suns.push_back(*curve.suns);
    if (!curve.suns) unstated_isc_a.push_back(ends->low_a);
  }
  const auto has_close_pair = [](std::vector<double>& values) {
    std::ranges::sort(values);
    return std::ranges::adjacent_find(values, [](double a, double b) { return b <= kSameLight * a; }) != values.end();
  };
  if (has_close_pair(stated_suns) || has_close_pair(unstated_isc_a)) return true;
  if (unstated_isc_a.size() > 1 && unstated_isc_a.back() < kWideFamily * unstated_isc_a.front()) return true;
  const auto is_negative = [](const std::vector<double>& values) {
    return !values.empty() && values.front() + values.back() < 0;
  };
  return has_other_signs(arrays.flash) || std::ranges::any_of(arrays.open_circuit, [&](const OpenCircuitSeries& s) {
           return is_negative(s.voc_v) || is_negative(s.isc_a);
         });
}

FileReading as_file(Measurement arrays) {
  FileReading file{.short_circuit = std::move(arrays.short_circuit),
                   .flash = std::move(arrays.flash),
                   .temperature_c = arrays.temperature_c,
                   .area_cm2 = arrays.area_cm2,
                   .cells_in_series = arrays.cells_in_series,
                   .junctions = arrays.junctions,
                   .thickness_um = arrays.thickness_um,
                   .note = {"the arrays", "tidied"}};
  for (OpenCircuitSeries& series : arrays.open_circuit) file.series.push_back({std::move(series)});
  for (std::size_t index = 0; index < arrays.curves.size(); ++index) {
    const Curve& curve = arrays.curves[index];
    std::vector<std::uint32_t> rows;
    for (std::uint32_t row = 0; row < curve.voltage_v.size(); ++row) {
      if (std::isfinite(curve.voltage_v[row] + curve.current_a[row])) rows.push_back(row);
    }
    if (rows.size() < kLeastPointsOfCurve) {
      file.warn(kinds::kShortArray, index);
      continue;
    }
    for (const Cut& cut : cut_into_sweeps(rows, {.values = curve.voltage_v})) {
      Sweep sweep{.curve = {.suns = curve.suns, .external_ohm = curve.external_ohm},
                  .name = fmt::format("curves[{}]", index),
                  .own_light = curve.suns.has_value(),
                  .order = cut.order,
                  .origin = index + 1};
      if (curve.suns.value_or(0) < 0) sweep.curve.suns = 0;
      for (const std::uint32_t row : cut.rows) {
        sweep.curve.voltage_v.push_back(curve.voltage_v[row]);
        sweep.curve.current_a.push_back(curve.current_a[row]);
      }
      file.sweeps.push_back(std::move(sweep));
    }
  }
  return file;
}

}  // namespace manysuns::readers
