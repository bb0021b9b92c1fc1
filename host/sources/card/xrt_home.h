#pragma once

namespace manysuns {

/// XRT loads its driver from $XILINX_XRT/lib, and Debian has no folder of that shape. So the build and the package
/// each bring one, with a link to that driver. This points XILINX_XRT at it, unless the user has set
/// that. Call it before any other thread starts.
void find_xrt_home();

}  // namespace manysuns
