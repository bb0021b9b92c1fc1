#pragma once

#include "files/file_reading.h"

namespace manysuns::readers {

/// Finds a file's signs of voltage and current, brings it to this program's, and notes that. Its curves must be sorted.
void orient(FileReading& reading);

}  // namespace manysuns::readers
