// Rs where the photocurrent depends on the voltage. If the junction collects a share η(Vj) of the light's current,
// then at the junction voltage of curve k's open circuit, each brighter curve j has
//
//   I = η·(Ig_j − Ig_k)        V_j(I) = Voc_k − I·Rs
//
// Turek's pairs take η = 1. Here each open circuit has an η of its own, and Rs is the one value for which all currents
// are in proportion. A stack whose junctions give unequal currents behaves nearly so too, with η a little off 1.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "analysis/curves/curve_family.h"

namespace manysuns {

class CollectionFitter {
 public:
  /// Searches from 0 to `most_ohm`. Empty where the curves are too few, or the best Rs lies at an end.
  std::optional<Estimate> fit_rs_ohm(const CurveFamily& family, double most_ohm);

 private:
  void choose_curves(const CurveFamily& family);
  /// χ², which is infinite where a curve does not reach a point that this Rs asks for.
  [[nodiscard]] double cost(double rs_ohm) const;

  /// By rising light, and the places in it of those whose open circuit is used.
  std::vector<const PreparedCurve*> curves_;
  std::vector<std::size_t> open_circuits_;
};

}  // namespace manysuns
