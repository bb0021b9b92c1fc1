#include "sources/teach/layouts.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

namespace manysuns {
namespace {

// The charging current at the maximum power point, as a part of Isc. Past the first, the correction for stored charge
// nears its limit on the cells of a lot that store most. At the second, it leaves errors of about 0.01 %. Below the
// third, a slower sweep only warms the cell.
constexpr double kMostCharging = 0.2;
constexpr double kFairCharging = 0.11;
constexpr double kAmpleCharging = 0.04;
// For a cell that stores little, the same three are set by the number of points and their noise.
constexpr double kLeastRiseMs = 2;
constexpr double kFairRiseMs = 3;
constexpr Range kAmpleRiseMs{8, 16};

/// The dark sweep's rise over the lit one's, up to the fair rise. At the ample one, the two are equal.
constexpr double kLeastDarkShare = 0.4;

constexpr unsigned kShortestStepUs = 8;
constexpr unsigned kShortestFullStepUs = 16;
constexpr unsigned kLongestStepUs = 256;
/// Hum that moves Pmp by less than this fraction is left alone.
constexpr double kHarmlessHum = 5e-5;

double rise_for(const Findings& findings, const StationSettings& station, double charging_a) {
  return plan_sweep(findings.sample.sweep.charge, true, 1, sweep_bounds(station)).charging_a / charging_a;
}

/// The longest rise from `low_ms` to `high_ms` that `fits`, as `low_ms` must.
template <class Fits>
double longest_rise_ms(double low_ms, double high_ms, Fits fits) {
  if (fits(high_ms)) return high_ms;
  while (high_ms - low_ms > 0.01) {
    const double middle_ms = (low_ms + high_ms) / 2;
    (fits(middle_ms) ? low_ms : high_ms) = middle_ms;
  }
  return low_ms;
}

// A sweep passes the maximum power point twice. An odd number of half periods apart, hum cancels between the two.
double rise_against_hum_ms(const Findings& findings, const StationSettings& station, double least_ms, double most_ms) {
  const IvPoints& iv = findings.sample.sweep.iv;
  const Hum& hum = findings.front_end.hum;
  if (hum.voltage_v / *iv.vmp_v + hum.current_a / *iv.imp_a < kHarmlessHum) return most_ms;
  const ChargeCurve& curve = findings.sample.sweep.charge;
  const double vmp_v = curve.at_junction(1 - *iv.imp_a / *iv.isc_a).voltage_v;
  double best_ms = most_ms;
  double least_left = HUGE_VAL;
  for (int step = 0; step <= 50; ++step) {
    const double rise_ms = std::lerp(most_ms, least_ms, step / 50.0);
    const double apart_s = 2e-3 * plan_sweep(curve, true, rise_ms, sweep_bounds(station)).time_above_ms(vmp_v);
    // A fifth of it left is as good as none, so that the longer rise wins.
    if (const double left = std::max(std::abs(std::cos(std::numbers::pi * hum.hertz * apart_s)), 0.2);
        left < least_left) {
      least_left = left;
      best_ms = rise_ms;
    }
  }
  return best_ms;
}

}  // namespace

Layout shortest_layout(const Findings& findings, const StationSettings& station) {
  // A step must outlast the lags, and the time for which the quicker of the LEDs and the load waits.
  const Response& response = findings.front_end.response;
  const double step_us = std::max({response.light_lag_us, response.monitor_lag_us, response.current_lag_us,
                                   1.5 * std::abs(response.light_lag_us - response.current_lag_us)});
  // On the way down, the stored charge comes out on top of the photocurrent.
  const double isc_a = findings.sample.sweep.charge.isc_a;
  const double spare_a = (0.9 * station.current_limit_a - 1.03 * isc_a) / kChargeRoom;
  const double rise_ms = std::max(rise_for(findings, station, std::min(spare_a, kMostCharging * isc_a)), kLeastRiseMs);
  return {std::clamp(std::bit_ceil(static_cast<unsigned>(step_us)), kShortestStepUs, kLongestStepUs), rise_ms,
          kLeastDarkShare * rise_ms, true};
}

std::vector<Layout> layouts_within(const Findings& findings, const StationSettings& station, double budget_ms) {
  const double isc_a = findings.sample.sweep.charge.isc_a;
  const Layout shortest = shortest_layout(findings, station);
  const double fair_ms = std::max({rise_for(findings, station, kFairCharging * isc_a), kFairRiseMs, shortest.rise_ms});
  const double ample_ms = std::max(
      std::clamp(rise_for(findings, station, kAmpleCharging * isc_a), kAmpleRiseMs.low, kAmpleRiseMs.high), fair_ms);

  const auto dark_rise_ms = [&](double rise_ms) {
    return rise_ms *
           std::lerp(kLeastDarkShare, 1, std::clamp((rise_ms - fair_ms) / (ample_ms - fair_ms + 1e-3), 0.0, 1.0));
  };

  std::vector<Layout> layouts;
  std::size_t best = 0;
  const auto consider = [&](unsigned step_us, bool lean, double wanted_rise_ms) {
    const auto fits = [&](double rise_ms) {
      return plan_program(findings, station, {step_us, rise_ms, dark_rise_ms(rise_ms), lean}).duration_ms <= budget_ms;
    };
    if (!fits(shortest.rise_ms)) return;
    const double rise_ms = longest_rise_ms(shortest.rise_ms, ample_ms, fits);
    if (rise_ms >= wanted_rise_ms) best = layouts.size();
    const double least_ms = std::min(rise_ms, std::midpoint(shortest.rise_ms, fair_ms));
    layouts.push_back(
        {step_us, rise_against_hum_ms(findings, station, least_ms, rise_ms), dark_rise_ms(rise_ms), lean});
  };
  // From the quickest up. More and longer steps lower the noise of Rs, and what trails a step, but less with each
  // doubling.
  const unsigned full_us = std::max(shortest.step_us, kShortestFullStepUs);
  for (unsigned step_us = shortest.step_us; step_us <= full_us; step_us *= 2)
    consider(step_us, true, std::midpoint(shortest.rise_ms, fair_ms));
  for (unsigned step_us = full_us; step_us <= std::min(4 * full_us, kLongestStepUs); step_us *= 2)
    consider(step_us, false, step_us <= 2 * full_us ? fair_ms : ample_ms);
  std::ranges::rotate(layouts, layouts.begin() + best);
  return layouts;
}

}  // namespace manysuns
