#pragma once

#include <string>
#include <vector>

#include "files/reading.h"
#include "manysuns/analyzer.h"
#include "support/json.h"

namespace manysuns {

/// What `analyze` prints of one device, without the lists of points.
Json device_json(const Reading& reading, const Analysis& analysis);

/// For a reading of 1 cm² of a device of unknown size: its amperes, watts and ohms become null.
void drop_what_needs_the_area(Json& device);

/// The paths into that JSON that make a device's row in a table, with its "file", "device" and "error".
const std::vector<std::string>& device_columns();

/// The report. `analyzer` has just produced `analysis`.
std::string device_page(const Reading& reading, const Analyzer& analyzer, const Analysis& analysis);

}  // namespace manysuns
