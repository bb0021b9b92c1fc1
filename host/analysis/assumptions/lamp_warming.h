// Turek's pairs take all curves to have one temperature. A lamp warms the device in step with its light, so Voc is
//
//   Voc = Vj(Id) − c·Isc
//
// and c adds to every pair's Rs. The pairs cannot tell the two apart, but a diode's law can: Voc rises with ln(Isc) at
// a slope m that has a lower bound, and that falls ever more slowly as the light grows. Only Auger recombination in
// silicon, and a second diode where the ideality is near 2, make m fall faster.
#pragma once

#include <optional>
#include <vector>

#include "analysis/curves/open_circuit.h"
#include "manysuns/analysis.h"
#include "manysuns/measurement.h"

namespace manysuns {

class WarmingTest {
 public:
  /// Takes a warming that the curves show out of Rs, and widens its sigma, or withdraws Rs.
  void test(const Measurement& measurement, const CurveFamily& family, double shunt_s, double thermal_v,
            Analysis& result);

 private:
  struct Point {
    /// ln of the diode's current.
    double x = 0;
    double isc_a = 0;
    double voc_v = 0;
    double variance_v2 = 0;
  };
  struct Limits;

  [[nodiscard]] std::optional<Estimate> from_least_slope(const Limits& limits) const;
  [[nodiscard]] std::optional<Estimate> from_bend(const Limits& limits) const;
  [[nodiscard]] bool voc_falls() const;

  std::vector<OpenCircuitPoint> open_circuits_;
  std::vector<Point> points_;
};

}  // namespace manysuns
