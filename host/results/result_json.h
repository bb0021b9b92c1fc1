#pragma once

#include "results/result.h"
#include "results/verdict.h"
#include "support/json.h"

namespace manysuns {

Json box_json(const BoxPlace& box);
std::string verdict_text(const Verdict& verdict);
/// Reads back what a station needs of a stored verdict or result to go on after a restart.
Verdict read_verdict(const Json& json);

/// A result's details: all its keys but the verdict's.
std::string details_text(const CellResult& result);
inline Json details_json(const CellResult& result) { return Json::parse(details_text(result)); }

/// Reads back what a recipe looks at: the values, the diagnostics, the inputs, and why the cell was not measured.
CellResult result_to_judge(const Json& details);

Json truth_json(const CellTruth& truth);

}  // namespace manysuns
