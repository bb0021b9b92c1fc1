#pragma once

#include <optional>
#include <vector>

#include "analysis/curves/iv_points.h"

namespace manysuns {

/// Finds the points that a curve would have under other conditions.
class MovedCurve {
 public:
  /// `move(voltage_v, current_a)` changes each point in place.
  template <class Move>
  IvPoints find_points(const PreparedCurve& curve, std::optional<double> suns, std::optional<double> area_cm2,
                       Move move) {
    voltage_v_.assign(curve.voltage_v.begin(), curve.voltage_v.end());
    current_a_.assign(curve.current_a.begin(), curve.current_a.end());
    for (std::size_t i = 0; i < voltage_v_.size(); ++i) move(voltage_v_[i], current_a_[i]);
    family_.clear();
    family_.add(suns, voltage_v_, current_a_, curve.as_measured);
    family_.prepare(false);
    diagnostics_.clear();
    return family_.curves().empty() ? IvPoints{}
                                    : find_iv_points(family_.curves().front(), area_cm2, scratch_, diagnostics_).iv;
  }

  [[nodiscard]] const Diagnostics& diagnostics() const { return diagnostics_; }

 private:
  std::vector<double> voltage_v_;
  std::vector<double> current_a_;
  std::vector<double> scratch_;
  CurveFamily family_;
  Diagnostics diagnostics_;
};

}  // namespace manysuns
