#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "manysuns/analysis.h"

namespace manysuns {

/// Splits Rs into two parts by a model of the form
///
///     Rs = R_nondistributed + 1 / (1/R_infinity + G)
///
/// in which the conductance G lets current bypass the distributed part. Each point counts by 1/sigma².
class RsSplitter {
 public:
  /// G = g·Id/Vt: the linear-response model of J.-M. Wagner and others, "Distributed series resistance in a
  /// one-dimensional two-diode model revisited", SiliconPV 2017.
  RsSplit fit_lr_rs(const RsSurface& surface, double thermal_v, double g, Diagnostics& diagnostics);
  /// The same model, for Rs from a dark curve.
  RsSplit fit_lr_rs(std::span<const DarkRsPoint> points, double thermal_v, double g, Diagnostics& diagnostics);
  /// A uniform resistive strip, to second order.
  RsSplit fit_strip(const RsSurface& surface, Diagnostics& diagnostics);

 private:
  struct Trial {
    double infinity_ohm = 0;
    double nondistributed_ohm = 0;
    double cost = 0;
    /// The Gauss-Newton step in ln(R_infinity), and the curvature behind it.
    double step = 0;
    double curvature = 0;
  };
  [[nodiscard]] Trial try_out(double infinity_ohm) const;
  RsSplit fit(std::string_view model, std::size_t junction_currents, double fixed_cost, Severity severity,
              Diagnostics& diagnostics) const;

  std::vector<double> weight_;
  std::vector<double> rs_ohm_;
  std::vector<double> bypass_s_;
  std::vector<double> squares_;
};

constexpr double lr_rs_bypass_s(double junction_a, double thermal_v, double g) { return g * junction_a / thermal_v; }

constexpr double strip_bypass_s(double junction_a, double current_a, double log_slope_v) {
  return (junction_a / 5 - current_a / 10) / log_slope_v;
}

}  // namespace manysuns
