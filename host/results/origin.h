// What a result says of where its measurement came from.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace manysuns {

/// What a calibration was made against. Each part is empty where none was given.
struct ReferenceRecord {
  std::string name;
  /// As the cell's certificate states it for Isc.
  std::optional<double> uncertainty_percent;
  /// The spectral mismatch factor that the light's gain includes.
  std::optional<double> mismatch;

  bool operator==(const ReferenceRecord&) const = default;
};

/// What a simulated cell really is. It goes into a result's `truth` block, and never into the analysis.
struct CellTruth {
  // In the steady state at 1 sun, at the temperature that the cell had when the flash began.
  double isc_a = 0;
  double voc_v = 0;
  double pmp_w = 0;
  double rs_mpp_ohm = 0;
  double temperature_c = 0;
  double stc_pmp_w = 0;
  /// What is wrong with the cell, and what went wrong with the station. Empty for nothing.
  std::string_view defect;
  std::string_view fault;
};

}  // namespace manysuns
