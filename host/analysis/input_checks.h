// What a caller can get wrong. Each check throws std::invalid_argument and names the member.
#pragma once

#include "manysuns/measurement.h"
#include "manysuns/options.h"

namespace manysuns {

void check_options(const AnalysisOptions& options);
void check_measurement_shape(const Measurement& measurement);

}  // namespace manysuns
