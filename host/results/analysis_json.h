#pragma once

#include "results/result.h"
#include "support/json.h"
#include "support/json_writer.h"

namespace manysuns {

/// The keys that `analyze` and a station's results share. Every key is always there, null where it has no value.
void write_analysis(const AnalysisSummary& summary, JsonWriter& json);
Json analysis_json(const AnalysisSummary& summary);
inline Json analysis_json(const Analysis& analysis, const Measurement& measurement) {
  return analysis_json({analysis, measurement});
}

/// Adds the lists of points, which only `analyze` gives.
void add_curves(const Analysis& analysis, Json& result);

}  // namespace manysuns
