// The last look at a result. Every step before it takes its input at its word, so curves of different cells, or a
// wrong unit, can give numbers that no cell has. What cannot be is taken out, and what is only unlikely gets a warning.
#pragma once

#include "manysuns/analysis.h"
#include "manysuns/measurement.h"

namespace manysuns {

/// The points of the curve, and Rs. The Rs of an `uneven` cell may pass the slope of its curve.
void check_resistance_result(const Measurement& measurement, bool uneven, Analysis& result);

/// The pseudo fill factor, and the losses that follow from it.
void check_the_rest(Analysis& result);

}  // namespace manysuns
