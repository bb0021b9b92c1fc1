#include "quality/charts/statistics.h"

#include <array>
#include <cmath>
#include <numbers>

namespace manysuns::spc {
namespace {

double log_gamma(double x) {
  int sign = 0;
  return lgamma_r(x, &sign);
}

double log_beta(double a, double b) { return log_gamma(a) + log_gamma(b) - log_gamma(a + b); }

}  // namespace

double mean(std::span<const double> values) {
  double sum = 0;
  for (const double value : values) sum += value - values.front();
  return values.front() + sum / static_cast<double>(values.size());
}

double standard_deviation(std::span<const double> values) {
  const double centre = mean(values);
  double squares = 0;
  for (const double value : values) squares += (value - centre) * (value - centre);
  return std::sqrt(squares / static_cast<double>(values.size() - 1));
}

// The range is the length of the x for which some value lies below and some above. Its moments follow by
// integrating that chance over one x, and over two.
SpreadFactors range_factors(std::size_t size) {
  constexpr double kStep = 0.04;
  std::array<double, 351> below{};
  for (std::size_t i = 0; i < below.size(); ++i)
    below[i] = std::erfc((7 - kStep * static_cast<double>(i)) / std::numbers::sqrt2) / 2;
  const auto all = [size](double chance) { return std::pow(chance, static_cast<double>(size)); };
  double first = 0;
  double second = 0;
  for (std::size_t high = 0; high < below.size(); ++high) {
    const double inside = 1 - all(below[high]) - all(1 - below[high]);
    first += kStep * inside;
    second += kStep * kStep * inside;
    for (std::size_t low = 0; low < high; ++low) {
      second += 2 * kStep * kStep * (1 - all(below[high]) - all(1 - below[low]) + all(below[high] - below[low]));
    }
  }
  second -= kStep * kStep / 6;  // The trapezoid rule's error at the kink where the two x meet.
  return {first, std::sqrt(second - first * first)};
}

SpreadFactors deviation_factors(std::size_t size) {
  const auto n = static_cast<double>(size);
  const double c4 = std::sqrt(2 / (n - 1)) * std::exp(log_gamma(n / 2) - log_gamma((n - 1) / 2));
  return {c4, std::sqrt(1 - c4 * c4)};
}

// The beta-binomial distribution, from Jeffreys' prior.
std::size_t most_rejects(std::size_t rejects, std::size_t cells, std::size_t size, double false_alarm) {
  const double a = static_cast<double>(rejects) + 0.5;
  const double b = static_cast<double>(cells - rejects) + 0.5;
  const auto n = static_cast<double>(size);
  double tail = 0;
  for (std::size_t count = size; count > 0; --count) {
    const auto k = static_cast<double>(count);
    tail += std::exp(log_beta(k + a, n - k + b) - log_beta(a, b) - log_beta(k + 1, n - k + 1)) / (n + 1);
    if (tail > false_alarm) return count;
  }
  return 0;
}

Gauge study_gauge(std::span<const double> values, double reference, double tolerance) {
  const double centre = mean(values);
  const double sigma = standard_deviation(values);
  return {centre, sigma, 0.2 * tolerance / (6 * sigma), (0.1 * tolerance - std::abs(centre - reference)) / (3 * sigma)};
}

}  // namespace manysuns::spc
