#include "analysis/methods/agarwal.h"

#include <algorithm>
#include <cmath>

#include "analysis/numerics/local_fit.h"
#include "analysis/physics.h"

namespace manysuns {

MethodOutcome agarwal_rs(std::span<ShortCircuitPoint> points, double diode_v, Diagnostics& diagnostics) {
  constexpr const char* kNoBend =
      "it needs Isc against light, both where it is linear and at three points past its bend";
  if (points.size() < 5) return kNoBend;
  std::ranges::sort(points, {}, &ShortCircuitPoint::suns);

  // The linear range is taken to end at half the light at which Isc first falls a percent short.
  double moment = 0;
  double norm = 0;
  std::size_t linear = 0;
  const auto shortfall_a = [&](const ShortCircuitPoint& point) { return moment / norm * point.suns - point.isc_a; };
  const auto fit_up_to = [&](auto goes_on) {
    moment = norm = 0;
    for (linear = 0; linear < points.size() && (linear < 2 || goes_on(points[linear])); ++linear) {
      moment += points[linear].suns * points[linear].isc_a;
      norm += square(points[linear].suns);
    }
  };
  fit_up_to([&](const ShortCircuitPoint& point) { return shortfall_a(point) < 0.01 * point.isc_a; });
  if (linear == points.size()) return kNoBend;
  fit_up_to([end_suns = points[linear].suns / 2](const ShortCircuitPoint& point) { return point.suns < end_suns; });
  double noise_a2 = 0;
  for (const ShortCircuitPoint& point : points.first(linear))
    noise_a2 += square(shortfall_a(point)) / static_cast<double>(linear - 1);

  PowerSums sums(points[linear - 1].isc_a, points.back().isc_a, 0);
  for (const ShortCircuitPoint& point : points.subspan(linear)) {
    const double short_a = shortfall_a(point);
    if (short_a > 0.005 * point.isc_a && square(short_a) > 100 * noise_a2) sums.add(point.isc_a, std::log(short_a));
  }
  if (sums.count < 3) return kNoBend;
  const LocalFit line(sums, 1);
  if (line.top_degree() == 0) return kNoBend;
  if (line.scatter(1) > square(0.1)) {
    diagnose(diagnostics, kinds::kAgarwalBent);
  }
  return diode_v * line.polynomial(1).slope(0);
}

}  // namespace manysuns
