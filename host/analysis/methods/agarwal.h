#pragma once

#include <span>

#include "analysis/diagnose.h"
#include "analysis/methods/method_inputs.h"
#include "manysuns/measurement.h"

namespace manysuns {

/// In strong light Rs forward-biases the junction even at short circuit, and Isc falls short of the photocurrent by
/// I0·exp(Isc·Rs/nVt) (S. K. Agarwal and others, 1981). Sorts `points`.
MethodOutcome agarwal_rs(std::span<ShortCircuitPoint> points, double diode_v, Diagnostics& diagnostics);

}  // namespace manysuns
