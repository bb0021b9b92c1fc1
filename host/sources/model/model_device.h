#pragma once

#include <memory>
#include <string>

#include "sources/flash/device.h"

namespace manysuns {

/// The kernel's own source, run against a user's station model. Throws where the library cannot be loaded or opened.
std::unique_ptr<Device> open_model(const std::string& library_path, const std::string& argument);

}  // namespace manysuns
