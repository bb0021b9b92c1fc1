#pragma once

#include <string>
#include <vector>

#include "analysis/analysis.h"
#include "analysis/measurement.h"
#include "support/json.h"

namespace manysuns {

/// The keys that `analyze` and a station's results share. Every key is always there, null where it has no value.
Json analysis_json(const Analysis& analysis, const Measurement& measurement);

/// The same in two parts, which follow the two parts of the analysis.
Json resistance_json(const Analysis& analysis, const Measurement& measurement);
void add_the_rest(const Analysis& analysis, Json& json);

/// Adds the lists of points, which only `analyze` gives.
void add_curves(const Analysis& analysis, Json& result);

/// The path of every number that `analysis_json` can hold, such as "stc.pmp_w".
const std::vector<std::string>& analysis_value_names();

}  // namespace manysuns
