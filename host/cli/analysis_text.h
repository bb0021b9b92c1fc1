#pragma once

#include <string>

#include "support/json.h"

namespace manysuns {

/// The output of `analyze` as a short summary for people.
std::string analysis_text(const Json& result);

}  // namespace manysuns
