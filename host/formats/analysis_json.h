#pragma once

#include <string>
#include <vector>

#include "manysuns/analysis.h"
#include "manysuns/measurement.h"
#include "support/json.h"

namespace manysuns {

/// The keys that `analyze` and a station's results share. Every key is always there, null where it has no value.
Json analysis_json(const Analysis& analysis, const Measurement& measurement);

/// Writes anew the keys that the second part of the analysis fills.
void update_the_rest(const Analysis& analysis, Json& json);

/// Adds the lists of points, which only `analyze` gives.
void add_curves(const Analysis& analysis, Json& result);

/// The path of every number that `analysis_json` can hold, such as "stc.pmp_w".
const std::vector<std::string>& analysis_value_names();

}  // namespace manysuns
