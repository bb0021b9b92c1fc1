// Where a sweep spends its time.
//
// A sweep at dV/dt draws the charging current Ic = C·dV/dt. What the correction for stored charge leaves grows with
// the change of Ic, through any delay between the channels and any error in Rs. So a sweep holds Ic nearly still:
//
//   dt = dQ / (i0·(1 + g·max(0, Id/Isc − j0)))  +  dV/s(V)
//
// Q is the stored charge and Id the junction current. Past the maximum power point, j0, Ic may rise with the gain g.
// The second term gives the points that the curve needs where the cell stores little.
#pragma once

#include <string>
#include <vector>

namespace manysuns {

/// A cell of the lot may store this many times as much as the sample.
inline constexpr double kChargeRoom = 2.2;

/// The sample cell in the steady state at 1 sun, by rising voltage.
struct ChargeCurve {
  struct Point {
    /// As the load sets it.
    double voltage_v = 0;
    /// The junction current, in suns.
    double junction_suns = 0;
    double charge_c = 0;
  };

  double isc_a = 0;
  double voc_v = 0;
  /// The cell's and the load's.
  double series_ohm = 0;
  std::vector<Point> points;

  /// Keeps all three rising, against noise.
  void add(Point point);
  /// Beyond the last point, it is that point.
  [[nodiscard]] Point at_junction(double junction_suns) const;
};

struct SweepPlan {
  double suns = 0;
  std::vector<double> voltages_v;
  std::vector<double> durations_ms;
  double stop_a = 0;
  unsigned point_us = 0;
  /// The charging current of the sample cell at its maximum power point, and the largest.
  double charging_a = 0;
  double most_charging_a = 0;

  /// On the way up.
  [[nodiscard]] double time_above_ms(double voltage_v) const;
};

/// What the station admits.
struct SweepBounds {
  double lowest_v = 0;
  double highest_v = 0;
  double current_a = 0;
};

/// A sweep at 1 sun or in the dark whose rise lasts at most `rise_ms`.
SweepPlan plan_sweep(const ChargeCurve& cell, bool lit, double rise_ms, const SweepBounds& bounds);

/// As an inline table of a flash program.
std::string sweep_phase(const SweepPlan& sweep);

}  // namespace manysuns
