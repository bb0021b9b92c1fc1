#pragma once

#include <vector>

#include "analysis/analysis.h"
#include "analysis/warn.h"

namespace manysuns {

/// Splits Rs by the linear-response model (J.-M. Wagner and others, "Distributed series resistance in a
/// one-dimensional two-diode model revisited", SiliconPV 2017):
///
///     Rs = R_nondistributed + 1 / (1/R_infinity + g·Id/Vt)
///
/// Each point counts by 1/sigma².
class LrRsFitter {
 public:
  RsSplit fit(const RsSurface& surface, double thermal_v, double g, Warnings& warnings);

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

  // The model depends on the junction current alone, so each column enters by its weighted mean.
  std::vector<double> weight_;
  std::vector<double> mean_ohm_;
  std::vector<double> squares_;
  std::vector<double> junction_s_;
};

}  // namespace manysuns
