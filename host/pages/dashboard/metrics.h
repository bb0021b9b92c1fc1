#pragma once

#include <string>

#include "pages/dashboard/board.h"

namespace manysuns {

/// A line's status and charts in Prometheus's text format.
std::string metrics_text(const Json& status, const ProcessView& process);

}  // namespace manysuns
