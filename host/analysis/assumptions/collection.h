// Turek's pairs take the photocurrent to be one number at every voltage. Two things in the data can show that it is
// not:
//
// - The slope at short circuit grows with the light. The cell collects less at a higher voltage, as amorphous silicon
//   does, or its shunt conducts in the light, or it is a string of unequal cells.
// - In a stack, Rs changes with the junction current. Its junctions may give unequal currents. Sound single cells show
//   such a change too, from their distributed resistance or a small error in the light, so they are not tested for it.
#pragma once

#include <string_view>

#include "analysis/assumptions/collection_fit.h"
#include "analysis/curves/curve_family.h"
#include "manysuns/analysis.h"
#include "manysuns/measurement.h"

namespace manysuns {

class CollectionTest {
 public:
  /// Corrects Rs where the curves allow it. Otherwise it widens the sigma, or withdraws Rs. A string keeps its Rs,
  /// since the trade counts the loss from unequal cells as a part of it.
  void test(const Measurement& measurement, const CurveFamily& family, Analysis& result);

 private:
  struct Suspicion {
    std::string_view cause;
    /// As a sigma.
    double doubt_ohm = 0;
    /// The part of a correction that counts as doubt.
    double model_doubt = 0;
  };

  /// Returns whether the fit has corrected Rs, withdrawn it, or shown that it needs no correction.
  bool settle_by_fit(const CurveFamily& family, const Suspicion& suspicion, Analysis& result);

  CollectionFitter fitter_;
};

}  // namespace manysuns
