// What differs between XRT's releases. From 2025.1 on it keeps its headers in new places, and packages for edge
// boards no longer have the old ones. It has also deprecated `load_xclbin`, for hardware contexts.
#pragma once

#include <xrt/xrt_bo.h>
#include <xrt/xrt_device.h>
#include <xrt/xrt_kernel.h>

#include <string>
#include <utility>

#if __has_include(<xrt/experimental/xrt_xclbin.h>) && __has_include(<xrt/detail/xclbin.h>)
#define MANYSUNS_XRT_CONTEXTS
#include <xrt/detail/xclbin.h>
#include <xrt/experimental/xrt_xclbin.h>
#include <xrt/xrt_hw_context.h>
#else
#include <experimental/xrt_xclbin.h>
#include <xclbin.h>
#endif

namespace manysuns {

/// A kernel that this process has to itself, and what its buffers must be allocated from.
struct LoadedKernel {
#ifdef MANYSUNS_XRT_CONTEXTS
  LoadedKernel(xrt::device device, const xrt::xclbin& xclbin, const std::string& name)
      : owner(device, device.register_xclbin(xclbin), xrt::hw_context::access_mode::exclusive), kernel(owner, name) {}

  xrt::hw_context owner;
#else
  LoadedKernel(xrt::device device, const xrt::xclbin& xclbin, const std::string& name)
      : owner(std::move(device)),
        kernel(owner, owner.load_xclbin(xclbin), name, xrt::kernel::cu_access_mode::exclusive) {}

  xrt::device owner;
#endif
  xrt::kernel kernel;
};

}  // namespace manysuns
