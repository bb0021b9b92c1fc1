#include "files/repair/temperatures.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <tuple>
#include <utility>

#include "analysis/physics.h"
#include "files/curves/curve_shape.h"
#include "support/text.h"

namespace manysuns::readers {
namespace {

constexpr double kBinK = 0.5;

}  // namespace

std::size_t TemperatureLevels::bin_of(double celsius) {
  return static_cast<std::size_t>(std::clamp((celsius - kLowestTemperatureC) / kBinK, 0.0, kBins - 1.0));
}

void TemperatureLevels::add(double celsius) {
  if (!std::isnan(celsius)) levels_[bin_of(celsius)] = 1;
}

void TemperatureLevels::settle() {
  std::uint16_t level = 0;
  double gap_k = 0;
  for (std::uint16_t& bin : levels_) {
    gap_k += kBinK;
    if (bin != 0 && std::exchange(gap_k, 0) > kSameTemperatureK) ++level;
    bin = level;
  }
}

std::vector<Isotherm> split_by_temperature(std::vector<Sweep> sweeps, double wanted_c, std::vector<double>& left_out) {
  // These rank behind any stated light.
  constexpr double kUnstatedLight = kMostSuns;
  constexpr double kDark = 10 * kMostSuns;
  struct Rank {
    /// Lower is nearer 1 sun.
    double off = HUGE_VAL;
    double distance_k = 0;
    std::size_t index = 0;
  };
  double top_a = 0;
  for (const Sweep& sweep : sweeps) top_a = std::max(top_a, current_near_zero_volts(sweep.curve));
  std::vector<Rank> ranks;
  for (std::size_t i = 0; i < sweeps.size(); ++i) {
    const Curve& curve = sweeps[i].curve;
    const double off = curve.suns ? std::abs(*curve.suns - 1)
                                  : kUnstatedLight + 1 - current_near_zero_volts(curve) / std::max(top_a, DBL_MIN);
    ranks.push_back(
        {curve.suns == 0 ? kDark : off, std::abs(sweeps[i].temperature_c.value_or(wanted_c) - wanted_c), i});
  }
  if (ranks.empty()) return {Isotherm()};
  // Those near the best light count as equal, and go by their temperature.
  const double good_enough = std::ranges::min(ranks, {}, &Rank::off).off + kAsNearToOneSun;
  std::ranges::stable_sort(ranks, {}, [&](const Rank& rank) {
    return std::tuple(std::max(rank.off, good_enough), !sweeps[rank.index].temperature_c,
                      std::round(rank.distance_k / kSameTemperatureK), rank.off);
  });
  std::vector<Isotherm> isotherms;
  std::vector<std::size_t> isotherm_of(sweeps.size(), sweeps.size());
  for (const Rank& rank : ranks) {
    const std::optional<double> own_c = sweeps[rank.index].temperature_c;
    const auto near = std::ranges::find_if(isotherms, [&](const Isotherm& other) {
      return !own_c || !other.temperature_c || std::abs(*own_c - *other.temperature_c) <= kSameTemperatureK;
    });
    const auto index = static_cast<std::size_t>(near - isotherms.begin());
    if (near == isotherms.end() && rank.off <= good_enough) isotherms.emplace_back();
    if (index > 0) left_out.push_back(*own_c);
    if (index == isotherms.size()) continue;
    if (!isotherms[index].temperature_c) isotherms[index].temperature_c = own_c;
    isotherm_of[rank.index] = index;
  }
  for (std::size_t i = 0; i < sweeps.size(); ++i) {
    if (isotherm_of[i] < isotherms.size()) isotherms[isotherm_of[i]].sweeps.push_back(std::move(sweeps[i]));
  }
  return isotherms;
}

std::optional<double> nearest_temperature(const std::vector<Series>& all, double wanted_c) {
  std::optional<double> nearest;
  for (const Series& series : all) {
    for (const double celsius : series.temperature_c) {
      if (std::abs(celsius - wanted_c) < std::abs(nearest.value_or(HUGE_VAL) - wanted_c)) nearest = celsius;
    }
  }
  return nearest;
}

OpenCircuitSeries points_at(const Series& series, std::optional<double> celsius, std::vector<Diagnostic>& warnings) {
  if (!celsius || series.temperature_c.empty()) return series.points;
  OpenCircuitSeries points;
  std::vector<double> left_out;
  double sum_c = 0;
  for (std::size_t i = 0; i < series.temperature_c.size(); ++i) {
    const double own_c = std::isnan(series.temperature_c[i]) ? *celsius : series.temperature_c[i];
    if (std::abs(own_c - *celsius) > kSameTemperatureK) {
      left_out.push_back(own_c);
      continue;
    }
    sum_c += own_c;
    points.voc_v.push_back(series.points.voc_v[i]);
    if (!series.points.isc_a.empty()) points.isc_a.push_back(series.points.isc_a[i]);
    if (!series.points.suns.empty()) points.suns.push_back(series.points.suns[i]);
  }
  if (!left_out.empty()) {
    warnings.push_back(
        about_file(series.file, diagnostic_of(kinds::kPointsAtOtherTemperature, counted(left_out.size(), "point"),
                                              describe_temperatures(left_out), *celsius)));
  }
  const double mean_c = sum_c / static_cast<double>(points.voc_v.size());
  if (std::abs(mean_c - *celsius) > kHarmlessDifferenceK) {
    warnings.push_back(about_file(series.file, diagnostic_of(kinds::kSeriesTemperatureDiffers, mean_c, *celsius)));
  }
  return points;
}

std::string describe_temperatures(const std::vector<double>& celsius) {
  constexpr double kFinestShownK = 0.1;
  const auto [low, high] = std::ranges::minmax(celsius);
  return high - low < kFinestShownK ? fmt::format("{:.4g} °C", low) : fmt::format("{:.4g} to {:.4g} °C", low, high);
}

}  // namespace manysuns::readers
