#include "sources/teach/step_response.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace manysuns {
namespace {

constexpr double kSettledShare = 0.02;

/// The falling edges turned over, so that offsets and slow drifts cancel. It runs from minus to plus half the height.
std::vector<double> mean_edge(std::span<const double> values, std::size_t points) {
  std::vector<double> edge(points);
  const std::size_t edges = values.size() / points;
  for (std::size_t i = 0; i < edges * points; ++i) {
    edge[i % points] += ((i / points) % 2 == 0 ? values[i] : -values[i]) / static_cast<double>(edges);
  }
  return edge;
}

double mean_between(std::span<const double> edge, std::span<const double> ends_us, double from_us, double to_us) {
  const auto index = [&](double time_us) { return std::ranges::lower_bound(ends_us, time_us) - ends_us.begin(); };
  const std::ptrdiff_t end = std::min(index(to_us) + 1, std::ssize(edge));
  const std::ptrdiff_t begin = std::min(index(from_us), end - 1);
  return std::reduce(edge.begin() + begin, edge.begin() + end) / static_cast<double>(end - begin);
}

}  // namespace

StepResponse describe_step(std::span<const double> values, std::span<const double> durations_us) {
  const std::vector<double> edge = mean_edge(values, durations_us.size());
  std::vector<double> ends_us(edge.size());
  std::partial_sum(durations_us.begin(), durations_us.end(), ends_us.begin());
  const double last = mean_between(edge, ends_us, 0.9 * ends_us.back(), ends_us.back());
  StepResponse step{.height = 2 * last};

  const std::size_t tail = edge.size() / 4;
  double squares = 0;
  for (std::size_t i = edge.size() - tail; i < edge.size(); ++i) squares += std::pow(edge[i] - edge[i - 1], 2);
  step.noise = std::sqrt(squares / static_cast<double>(2 * tail)) / std::abs(step.height);

  bool moved = false;
  for (std::size_t i = 0; i < edge.size(); ++i) {
    const double to_come = (last - edge[i]) / step.height;
    const double noise = 5 * step.noise * std::sqrt(durations_us.back() / durations_us[i]);
    moved = moved || to_come < 1 - std::max(noise, kSettledShare / 4);
    if (!moved) step.latency_us = ends_us[i];
    if (std::abs(to_come) > std::max(noise, kSettledShare)) step.settling_us = ends_us[i];
  }

  // LEDs droop as they warm. Measured against the very end, that would count as lag.
  const double reach_us = 2 * step.settling_us + 4 * durations_us.back();
  const double arrived = mean_between(edge, ends_us, reach_us, 1.5 * reach_us);
  for (std::size_t i = 0; i < edge.size() && ends_us[i] <= reach_us; ++i) {
    step.lag_us += durations_us[i] * (arrived - edge[i]) / (arrived + last);
  }
  step.lag_us = std::max(step.lag_us, step.latency_us);
  return step;
}

}  // namespace manysuns
