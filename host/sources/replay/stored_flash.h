#pragma once

#include <cstdint>
#include <string>

#include "manysuns/measurement.h"
#include "manysuns/options.h"

namespace manysuns {

struct StoredFlash {
  Measurement measurement;
  StcOptions stc;
};

/// The flash of a stored cell, decoded with the calibration and the program that it was taken with. For
/// another tester's cell, its curves.
StoredFlash load_stored_flash(const std::string& folder, std::int64_t seq);

}  // namespace manysuns
