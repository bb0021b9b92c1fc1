#pragma once

#include <string>

#include "sources/card/xrt_api.h"

namespace manysuns {

/// It ends in the version of the protocol.
std::string kernel_name();

/// Throws where the file is no whole xclbin, or its kernel is not the one that this program drives.
xrt::xclbin read_xclbin(const std::string& path);

/// Whether its kernel knows the table's row of tuning. That of release 0.1.0 does not.
bool takes_tuning(const xrt::xclbin& xclbin);

}  // namespace manysuns
