#pragma once

#include <optional>

#include "manysuns/measurement.h"
#include "sources/flash/record.h"

namespace manysuns {

/// Why the FPGA stopped a flash.
NotMeasured describe_trips(std::uint32_t trips);

/// Whether the station measured the cell at all. `flash` is the decoded record.
std::optional<NotMeasured> check_measurement(const Record& record, const Flash& flash, const Program& program,
                                             const StationSettings& station);

/// Whether all that `check_measurement` found is a voltage or a current that left its range or passed its limit.
bool is_only_out_of_range(const NotMeasured& fault, const Record& record, const StationSettings& station);
std::size_t points_before_clipping(const Record& record);

}  // namespace manysuns
