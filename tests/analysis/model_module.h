// A string of unequal cells with bypass diodes, and an instrument with the faults of real ones.
#pragma once

#include <algorithm>
#include <cmath>
#include <random>
#include <tuple>
#include <vector>

#include "manysuns/measurement.h"

namespace manysuns::test {

struct ModelModule {
  static constexpr int kGroups = 3;
  static constexpr int kCellsPerGroup = 20;
  static constexpr double kDiodeV = 1.1 * 0.02569257912;
  static constexpr double kBypassV = -0.4;

  /// Of each cell, at 1 sun.
  std::vector<double> photocurrent_a = std::vector<double>(kGroups * kCellsPerGroup, 9.0);
  double i0_a = 2e-9;
  double cell_rp_ohm = 30;
  double rs_ohm = 0.35;

  [[nodiscard]] double cell_v(double junction_a) const {
    // Newton's method comes down on the root from above.
    double voltage_v = junction_a > 0 ? kDiodeV * std::log1p(junction_a / i0_a) : 0;
    for (int round = 0; round < 50; ++round) {
      const double diode_a = i0_a * std::exp(voltage_v / kDiodeV);
      const double step_v =
          (diode_a - i0_a + voltage_v / cell_rp_ohm - junction_a) / (diode_a / kDiodeV + 1 / cell_rp_ohm);
      voltage_v -= step_v;
      if (std::abs(step_v) < 1e-9) break;
    }
    return voltage_v;
  }

  [[nodiscard]] double voltage_v(double suns, double current_a) const {
    double sum_v = 0;
    for (int group = 0; group < kGroups; ++group) {
      double group_v = -current_a * rs_ohm / kGroups;
      double last_a = NAN;
      double last_v = 0;
      for (int cell = 0; cell < kCellsPerGroup; ++cell) {
        const double own_a = photocurrent_a[group * kCellsPerGroup + cell];
        if (own_a != last_a) last_v = cell_v(suns * (last_a = own_a) - current_a);
        group_v += last_v;
      }
      sum_v += std::max(group_v, kBypassV);
    }
    return sum_v;
  }

  [[nodiscard]] double current_a(double suns, double at_v) const {
    double low_a = -2;
    double high_a = 1.01 * suns * std::ranges::max(photocurrent_a);
    for (int round = 0; round < 24; ++round)
      (voltage_v(suns, (low_a + high_a) / 2) > at_v ? low_a : high_a) = (low_a + high_a) / 2;
    return (low_a + high_a) / 2;
  }

  struct Truth {
    double pmp_w = 0;
    double rs_ohm = 0;
  };
  /// Turek's pair at the true maximum. The light that it is paired with leaves the same share of the photocurrent.
  [[nodiscard]] Truth truth() const {
    const double isc_a = current_a(1, 0);
    double imp_a = 0;
    double pmp_w = 0;
    for (int step = 0; step < 500; ++step) {
      const double at_a = isc_a * (0.5 + step / 1000.0);
      if (const double power_w = at_a * voltage_v(1, at_a); power_w > pmp_w)
        std::tie(pmp_w, imp_a) = std::pair(power_w, at_a);
    }
    const double light_a = isc_a * (1 + rs_ohm / (cell_rp_ohm * kGroups * kCellsPerGroup));
    return {pmp_w, (voltage_v(1 - imp_a / light_a, 0) - pmp_w / imp_a) / imp_a};
  }
};

struct ModelTracer {
  std::vector<double> suns{0.2, 0.4, 0.6, 0.8, 1};
  int points = 30;
  /// As a fraction of Voc.
  double start = 0.08;
  double noise_v = 0.004;
  double noise_a = 0.003;
  /// Of each sample's noise with that of the one before.
  double correlation = 0.6;
  /// By which a whole curve, or the whole series, is off.
  double drift_v = 0.005;
  bool with_series = true;

  [[nodiscard]] Measurement measure(const ModelModule& module, std::mt19937_64& random) const {
    std::normal_distribution<double> normal;
    const auto next = [&](double& state) {
      return state = correlation * state + std::sqrt(1 - correlation * correlation) * normal(random);
    };
    Measurement measurement{.area_cm2 = 16000, .temperature_c = 25, .cells_in_series = 60};
    for (const double light : suns) {
      Curve& curve = measurement.curves.emplace_back(Curve{.suns = light});
      const double voc_v = module.voltage_v(light, 0);
      const double offset_v = drift_v * normal(random);
      double voltage_state = normal(random);
      double current_state = normal(random);
      for (int point = 0; point < points; ++point) {
        // As testers do, it sets more points near the maximum than on the flat part.
        const double place = point / (points - 1.0);
        const double at_v = voc_v * std::lerp(start, 1.002, place < 0.3 ? place * 7 / 3 : 0.7 + (place - 0.3) * 3 / 7);
        curve.voltage_v.push_back(at_v + offset_v + noise_v * next(voltage_state));
        curve.current_a.push_back(module.current_a(light, at_v) + noise_a * next(current_state));
      }
    }
    if (!with_series) return measurement;
    OpenCircuitSeries& series = measurement.open_circuit.emplace_back();
    const double offset_v = drift_v * normal(random);
    double state = normal(random);
    for (int sample = 0; sample < 95; ++sample) {
      series.suns.push_back(1.1 * std::pow(0.95, sample));
      series.voc_v.push_back(module.voltage_v(series.suns.back(), 0) + offset_v + noise_v * next(state));
    }
    return measurement;
  }
};

}  // namespace manysuns::test
