#pragma once

#include <experimental/xrt_xclbin.h>

#include <string>

namespace manysuns {

/// It ends in the version of the protocol.
std::string kernel_name();

/// Throws where the file is no whole xclbin, or its kernel is not the one that this program drives.
xrt::xclbin read_xclbin(const std::string& path);

}  // namespace manysuns
