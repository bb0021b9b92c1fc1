#pragma once

#include <optional>

#include "device/record.h"
#include "manysuns/measurement.h"

namespace manysuns {

/// Whether the station measured the cell at all. `flash` is the decoded record.
std::optional<NotMeasured> check_measurement(const Record& record, const Flash& flash, const Program& program,
                                             const Station& station);

}  // namespace manysuns
