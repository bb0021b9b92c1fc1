// What later steps do to a surface that they do not trust.
#pragma once

#include <cstddef>

#include "analysis/physics.h"
#include "manysuns/analysis.h"

namespace manysuns {

/// The rows stay, since they say which intensities there were.
inline void withdraw(RsSurface& surface) {
  for (auto* values : {&surface.junction_a, &surface.junction_v, &surface.rs_ohm, &surface.weight}) values->clear();
}

/// Adds this fraction of each point's Rs to its sigma.
inline void widen_points(double fraction, RsSurface& surface) {
  for (std::size_t i = 0; i < surface.weight.size(); ++i) {
    surface.weight[i] /= 1 + surface.weight[i] * square(fraction * surface.rs_ohm[i]);
  }
}

inline void withdraw_rs(TurekResult& turek) {
  withdraw(turek.surface);
  turek.rs_mpp_ohm.reset();
  turek.sigma_rs_mpp_ohm = 0;
}

}  // namespace manysuns
