#pragma once

#include <optional>

namespace manysuns {

struct TurekOptions {
  /// The iteration has converged when no photocurrent moves by more than this fraction.
  double tolerance = 1e-7;
  int max_iterations = 30;
};

/// Coefficients of IEC 60891's procedure 4. The defaults are for crystalline silicon.
struct StcOptions {
  /// Relative change of the short-circuit current.
  double alpha_per_k = 4e-4;
  /// The voltage of one junction, extrapolated to 0 K.
  double epsilon_v = 1.232;
};

struct AnalysisOptions {
  TurekOptions turek;
  /// The factor on the junction's conductance in the LR-Rs model. It is 1 as published.
  double lr_rs_g = 1;
  /// The ideality factor, for the methods that need one.
  double ideality = 1;
  /// Set this to get `Analysis::stc`.
  std::optional<StcOptions> stc;
  /// Off, a flash is read as if the cell stored no charge. That serves only to show what the correction is worth.
  bool correct_charge = true;
};

}  // namespace manysuns
