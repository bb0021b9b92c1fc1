// The arithmetic of control charts, for normally distributed values.
#pragma once

#include <cstddef>
#include <span>

namespace manysuns::spc {

double mean(std::span<const double> values);
/// With n − 1 in the denominator.
double standard_deviation(std::span<const double> values);

/// The mean and the standard deviation of a subgroup's range or standard deviation, in units of sigma.
struct SpreadFactors {
  double mean = 0;
  double sigma = 0;
};
/// d2 and d3.
SpreadFactors range_factors(std::size_t size);
/// c4 and √(1 − c4²).
SpreadFactors deviation_factors(std::size_t size);

/// The largest count of rejects among `size` cells that is no surprise, at this chance of a false alarm, after
/// `rejects` of `cells` in a baseline. It allows for the baseline's own scatter, and for a baseline without rejects.
std::size_t most_rejects(std::size_t rejects, std::size_t cells, std::size_t size, double false_alarm);

/// A repeatability study of one cell.
struct Gauge {
  double mean = 0;
  double sigma = 0;
  double cg = 0;
  double cgk = 0;
};
inline constexpr double kCapableGauge = 1.33;
Gauge study_gauge(std::span<const double> values, double reference, double tolerance);

}  // namespace manysuns::spc
