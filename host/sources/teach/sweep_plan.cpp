#include "sources/teach/sweep_plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "sources/flash/program.h"

namespace manysuns {
namespace {

// j0 and g of the header.
constexpr double kKneeSuns = 0.15;
constexpr double kRiseGain = 2.5;
/// The sample cell's junction current where the sweep turns, and beyond that the room for cells with a higher Voc.
constexpr double kLitTopSuns = 1.25;
constexpr double kDarkTopSuns = 1.15;
constexpr double kRoomPerVoc = 0.025;
/// A charging current below this part of Isc does no harm, and the time is better spent on more points.
constexpr double kHarmlessShare = 0.005;
constexpr double kMostChargeShare = 0.7;

/// One point of the way up, with the two terms of the time that it takes to get there, in any scale.
struct Waypoint {
  double voltage_v = 0;
  double charge_c = 0;
  double weighted_c = 0;
  double weighted_v = 0;
  double time_ms = 0;
};

std::vector<Waypoint> way_up(const ChargeCurve& cell, bool lit, const SweepBounds& bounds) {
  // In the dark, the current that the light gave must come through the series resistance.
  const double shift_v = lit ? 0 : cell.isc_a * cell.series_ohm;
  const double top_suns = lit ? kLitTopSuns : kDarkTopSuns;
  std::vector<Waypoint> way{{.voltage_v = std::max(-0.14 * cell.voc_v, bounds.lowest_v)}};
  const auto go_to = [&](double voltage_v, double charge_c, double junction_suns) {
    const Waypoint last = way.back();
    const double share = voltage_v / cell.voc_v;
    // The knee needs many points, and short circuit some.
    const double density = share > 0.7 ? 4 : (share > 0.5 ? 1.5 : 1);
    way.push_back(
        {voltage_v, charge_c,
         last.weighted_c + (charge_c - last.charge_c) / (1 + kRiseGain * std::max(junction_suns - kKneeSuns, 0.0)),
         last.weighted_v + density * (voltage_v - last.voltage_v)});
  };
  for (const ChargeCurve::Point& point : cell.points) {
    if (point.junction_suns > top_suns) break;
    if (point.voltage_v + shift_v > way.back().voltage_v)
      go_to(point.voltage_v + shift_v, point.charge_c, point.junction_suns);
  }
  const Waypoint before = way[way.size() - std::min<std::size_t>(way.size(), 4)];
  const Waypoint top = way.back();
  const double room_v = std::min(kRoomPerVoc * cell.voc_v, bounds.highest_v - top.voltage_v);
  if (room_v > 0) {
    go_to(top.voltage_v + room_v,
          top.charge_c + room_v * (top.charge_c - before.charge_c) / (top.voltage_v - before.voltage_v), top_suns);
  }
  return way;
}

Waypoint at_time(const std::vector<Waypoint>& way, double time_ms) {
  const auto next = std::ranges::lower_bound(way.begin() + 1, way.end() - 1, time_ms, {}, &Waypoint::time_ms);
  const Waypoint& last = *std::prev(next);
  const double part = (time_ms - last.time_ms) / (next->time_ms - last.time_ms);
  return {.voltage_v = std::lerp(last.voltage_v, next->voltage_v, part),
          .charge_c = std::lerp(last.charge_c, next->charge_c, part)};
}

/// Joins points into legs, for as long as the slew stays alike. Each leg is a whole number of points, since the ramp
/// would pause for the rest of one.
void cut_into_legs(const std::vector<Waypoint>& way, int points, double highest_v, SweepPlan& sweep) {
  constexpr double kAlike = 1.3;
  const double point_ms = sweep.point_us / 1e3;
  const auto voltage_at = [&](int point) { return at_time(way, point * point_ms).voltage_v; };
  const auto rounded = [&](double voltage_v) {
    return std::min(std::round(voltage_v * 1e4), std::floor(highest_v * 1e4)) / 1e4;
  };
  sweep.voltages_v = {rounded(voltage_at(0))};
  for (int begin = 0, end = 0; begin < points; begin = end) {
    const double first_v = (voltage_at(begin + 2) - voltage_at(begin)) / 2;
    for (end = std::min(begin + 2, points); end < points; ++end) {
      const double ratio = (voltage_at(end + 1) - voltage_at(end - 1)) / 2 / first_v;
      if (end + 2 <= points && std::max(ratio, 1 / ratio) > kAlike) break;
    }
    if (rounded(voltage_at(end)) <= sweep.voltages_v.back()) continue;
    sweep.voltages_v.push_back(rounded(voltage_at(end)));
    // A hair short, so that rounding can never add a point.
    sweep.durations_ms.push_back(((end - begin) * static_cast<double>(sweep.point_us) - 1) / 1e3);
    const double charge_c = at_time(way, end * point_ms).charge_c - at_time(way, begin * point_ms).charge_c;
    sweep.most_charging_a = std::max(sweep.most_charging_a, 1e3 * charge_c / sweep.durations_ms.back());
  }
}

}  // namespace

void ChargeCurve::add(Point point) {
  if (!points.empty()) {
    if (point.voltage_v <= points.back().voltage_v) return;
    point.junction_suns = std::max(point.junction_suns, points.back().junction_suns);
    point.charge_c = std::max(point.charge_c, points.back().charge_c);
  }
  points.push_back(point);
}

ChargeCurve::Point ChargeCurve::at_junction(double junction_suns) const {
  const auto next = std::ranges::lower_bound(points, junction_suns, {}, &Point::junction_suns);
  if (next == points.begin()) return *next;
  const Point& last = *std::prev(next);
  if (next == points.end()) return last;
  const double part = (junction_suns - last.junction_suns) / (next->junction_suns - last.junction_suns);
  return {std::lerp(last.voltage_v, next->voltage_v, part), junction_suns,
          std::lerp(last.charge_c, next->charge_c, part)};
}

double SweepPlan::time_above_ms(double voltage_v) const {
  double time_ms = 0;
  for (std::size_t leg = 0; leg < durations_ms.size(); ++leg) {
    time_ms += durations_ms[leg] *
               std::clamp((voltages_v[leg + 1] - voltage_v) / (voltages_v[leg + 1] - voltages_v[leg]), 0.0, 1.0);
  }
  return time_ms;
}

SweepPlan plan_sweep(const ChargeCurve& cell, bool lit, double rise_ms, const SweepBounds& bounds) {
  const double least_points = lit ? 80 : 32;
  SweepPlan sweep{.suns = lit ? 1.0 : 0.0,
                  .point_us = std::clamp(std::bit_floor(static_cast<unsigned>(1e3 * rise_ms / least_points)), 8U, 64U)};
  const int points = static_cast<int>(1e3 * rise_ms / sweep.point_us);
  const double whole_ms = points * static_cast<double>(sweep.point_us) / 1e3;

  std::vector<Waypoint> way = way_up(cell, lit, bounds);
  const Waypoint end = way.back();
  const double charge_ms = std::min(kMostChargeShare * whole_ms, 1e3 * end.weighted_c / (kHarmlessShare * cell.isc_a));
  for (Waypoint& point : way) {
    point.time_ms = charge_ms * point.weighted_c / std::max(end.weighted_c, 1e-30) +
                    (whole_ms - charge_ms) * point.weighted_v / end.weighted_v;
  }
  cut_into_legs(way, points, bounds.highest_v, sweep);
  sweep.charging_a = 1e3 * end.weighted_c / std::max(charge_ms, 1e-30);
  const double steady_a = cell.isc_a * (lit ? kLitTopSuns - 1 : kDarkTopSuns);
  sweep.stop_a =
      -std::min(kStopShare * bounds.current_a, steady_a + 0.1 * cell.isc_a + kChargeRoom * sweep.most_charging_a);
  return sweep;
}

std::string sweep_phase(const SweepPlan& sweep) {
  return fmt::format(
      "{{ kind = \"sweep\", suns = {}, point_us = {}, stop_current_a = {:.3g}, voltages_v = [\n    {}], durations_ms = "
      "[\n    {}] }}",
      sweep.suns, sweep.point_us, sweep.stop_a, fmt::join(sweep.voltages_v, ", "), fmt::join(sweep.durations_ms, ", "));
}

}  // namespace manysuns
