#pragma once

#include <vector>

#include "results/reason.h"
#include "support/json.h"
#include "support/json_writer.h"

namespace manysuns {

/// As "reasons", in words, and as "typed_reasons".
void write_reasons(const std::vector<Reason>& reasons, JsonWriter& json);
/// From a stored verdict. Up to release 0.2.0 there were only the words, whose numbers are rounded.
std::vector<Reason> read_reasons(const Json& verdict);

}  // namespace manysuns
