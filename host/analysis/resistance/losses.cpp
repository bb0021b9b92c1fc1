#include "analysis/resistance/losses.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "analysis/diagnose.h"

namespace manysuns {
namespace {

/// The part of Isc up to which a dark curve stands in for the curve without Rs.
constexpr double kDarkReach = 0.25;

/// Of an ideal diode whose Voc is `voc` thermal voltages. The peak solves v = voc − ln(1 + v).
double ideal_fill_factor(double voc) {
  double v = voc;
  for (int round = 0; round < 6; ++round) v -= (v + std::log1p(v) - voc) / (1 + 1 / (1 + v));
  return v / voc * std::expm1(v - voc) / std::expm1(-voc);
}

}  // namespace

std::optional<double> LossSplitter::pff_from_series(const OpenCircuitSeries& series) {
  rows_.clear();
  for (std::size_t i = 0; i < series.suns.size(); ++i) {
    if (series.suns[i] > 0 && std::isfinite(series.suns[i] * series.voc_v[i]))
      rows_.emplace_back(series.suns[i], series.voc_v[i]);
  }
  std::ranges::sort(rows_);
  suns_.clear();
  voc_v_.clear();
  for (const auto& [suns, voc_v] : rows_) {
    suns_.push_back(suns);
    voc_v_.push_back(voc_v);
  }
  law_.load(suns_, voc_v_);
  const auto voc_v = law_.voltage_at(1);
  if (!voc_v || !(*voc_v > 0)) return std::nullopt;
  // The peak is so flat that steps of 3 % in light find it to a part in 100,000.
  double best_v = 0;
  double best_suns = 0;
  for (int step = 0; step < 160; ++step) {
    const double suns = 0.6 * std::pow(0.97, step);
    const double power = suns >= suns_.front() ? (1 - suns) * law_.voltage_at(suns).value_or(0) : 0;
    if (power > best_v) std::tie(best_v, best_suns) = std::pair(power, suns);
  }
  return 0.97 * best_suns >= suns_.front() ? std::optional(best_v / *voc_v) : std::nullopt;
}

std::optional<double> LossSplitter::fill_factor_without(double shunt_s, const Evidence& evidence,
                                                        const Analysis& result) {
  const IvPoints& iv = result.iv;
  // Behind a crack, Rs depends on the current far too much to be taken out. The dark curve hardly carries any.
  const PreparedCurve* dark = evidence.uneven ? evidence.curves.dark() : nullptr;
  const double rs_ohm = *result.turek.rs_mpp_ohm * (dark != nullptr ? 1 - *result.turek.unevenness / 2 : 1);
  // Taking out only what the shunt draws beyond its share at Voc leaves Isc and Voc where they are.
  const double share = shunt_s * *iv.voc_v / *iv.isc_a;
  const auto move = [&](double& voltage_v, double& current_a) {
    voltage_v += current_a * rs_ohm;
    if (dark != nullptr) current_a = current_a > -kDarkReach * *iv.isc_a ? current_a + *iv.isc_a : NAN;
    current_a = (current_a + shunt_s * (voltage_v - *iv.voc_v)) / (1 - share);
  };
  const auto pmp_w =
      moved_.find_points(dark != nullptr ? *dark : *evidence.curves.nearest_one_sun(), iv.suns, {}, move).pmp_w;
  return pmp_w && share < 0.9 ? std::optional(*pmp_w / (*iv.isc_a * *iv.voc_v)) : std::nullopt;
}

void LossSplitter::split(const Evidence& evidence, Analysis& result) {
  FillFactorLosses& losses = result.losses;
  const PreparedCurve* curve = evidence.curves.nearest_one_sun();
  const IvPoints& iv = result.iv;
  if (curve != nullptr && iv.ff && result.turek.rs_mpp_ohm) {
    losses.pff = fill_factor_without(0, evidence, result);
    // No Rp means a shunt too weak to see.
    const auto without_shunt =
        result.turek.rp_ohm ? fill_factor_without(1 / *result.turek.rp_ohm, evidence, result) : losses.pff;
    if (losses.pff && without_shunt && *iv.voc_v > 5 * evidence.thermal_v) {
      losses.ideal_ff = ideal_fill_factor(*iv.voc_v / evidence.thermal_v);
      losses.series = *losses.pff - *iv.ff;
      losses.shunt = *without_shunt - *losses.pff;
      losses.recombination = *losses.ideal_ff - *without_shunt;
      return;
    }
  }
  for (const OpenCircuitSeries& series : evidence.measurement.open_circuit) {
    if (!losses.pff && series.isc_a.empty()) losses.pff = pff_from_series(series);
  }
  diagnose(result.diagnostics, kinds::kNoLossSplit, losses.pff ? "" : "pseudo fill factor and no ");
}

}  // namespace manysuns
