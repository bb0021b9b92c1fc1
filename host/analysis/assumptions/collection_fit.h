// Rs where the photocurrent depends on the voltage. If the junction collects a share η(Vj) of the light's current,
// then at the junction voltage of curve k's open circuit, each other curve j has
//
//   I = η·(Ig_j − Ig_k)        V_j(I) = Voc_k − I·Rs
//
// Turek's pairs take η = 1. With three or more other curves, η and Rs can both be fitted. That takes Rs to be the same
// in all of them. A stack whose junctions give unequal currents behaves nearly so too, with η a little above 1.
#pragma once

#include <optional>
#include <vector>

#include "analysis/curves/curve_family.h"

namespace manysuns {

class CollectionFitter {
 public:
  struct Fit {
    Estimate rs_ohm;
    /// What η = 1 would add to the brightest curve's Rs in the same pairs.
    double bias_ohm = 0;
  };

  /// Pools the fits at the open circuits of the dim curves, up to a few times `junction_a`.
  std::optional<Fit> fit(const CurveFamily& family, double junction_a, double rs_ohm);

 private:
  std::optional<Fit> fit_at(const CurveFamily& family, const PreparedCurve& open, double rs_ohm);

  std::vector<const PreparedCurve*> dim_curves_;
  std::vector<Fit> fits_;
};

}  // namespace manysuns
