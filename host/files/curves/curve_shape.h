// Rough looks at a curve as it came from a file, before anything is fitted to it.
#pragma once

#include <cstddef>
#include <span>

#include "manysuns/measurement.h"

namespace manysuns::readers {

/// In a sparser curve, neighbours differ so much that a spike cannot be told.
inline constexpr std::size_t kLeastPointsForSpikes = 12;
/// Of a flash's highest light. Its samples above this show its signs.
inline constexpr double kBrightPartOfFlash = 0.8;

double largest_size(std::span<const double> values);

/// The median of a few neighbours, so that a spike cannot decide anything.
double typical_near(std::span<const double> values, std::size_t index);

/// Of a sorted curve.
double current_near_zero_volts(const Curve& curve);

/// Of a sorted curve with this program's signs. They serve to compare curves, and are never a result.
struct RoughPoints {
  double isc_a = 0;
  /// The last voltage at which it delivers, where it never stops to.
  double voc_v = 0;
  double pmp_w = 0;
  double vmp_v = 0;
  /// It has a photocurrent, and no mere offset.
  bool lit = false;
  bool starts_near_zero = false;
  /// It starts near short circuit, and passes its largest power.
  bool whole = false;
};
RoughPoints rough_points(const Curve& curve);

/// The largest of the three relative differences.
double distance(const RoughPoints& one, const RoughPoints& other);

/// Whether the current jumps up and down from point to point, as where the points of several curves are mixed.
bool zigzags(const Curve& curve);

/// The largest gap between currents at one voltage.
struct CurrentGap {
  double gap_a = 0;
  double voltage_v = 0;
};

/// Sorts by voltage, and averages the currents at one voltage.
CurrentGap sort_and_merge(Curve& curve);

/// Returns how many went. `drops` is asked for each index in turn, before that point is moved.
template <class Drops>
std::size_t drop_points(Curve& curve, Drops drops) {
  const std::size_t size = curve.voltage_v.size();
  std::size_t kept = 0;
  for (std::size_t i = 0; i < size; ++i) {
    if (drops(i)) continue;
    curve.voltage_v[kept] = curve.voltage_v[i];
    curve.current_a[kept++] = curve.current_a[i];
  }
  curve.voltage_v.resize(kept);
  curve.current_a.resize(kept);
  return size - kept;
}

}  // namespace manysuns::readers
