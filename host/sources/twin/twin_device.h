#pragma once

#include <cstdint>
#include <functional>

#include "sources/flash/device.h"
#include "sources/flash/software_kernel.h"
#include "sources/twin/feeder.h"

namespace manysuns::twin {

using AdcStream = hls::stream<fabric::AdcBeat>;
using DacStream = hls::stream<fabric::DacBeat>;

/// Runs `kernel` with its two streams joined to the analogue world of flash number `index`.
void run_in_nest(const Nest& nest, std::uint64_t index, std::uint32_t flash_samples,
                 const std::function<void(AdcStream&, DacStream&)>& kernel);

/// The kernel's own source, run sample by sample against a simulated station.
class TwinDevice : public Device {
 public:
  explicit TwinDevice(FeedOptions options);

  void load(const Launch& launch) override { launch_ = launch; }
  void flash(Capture& capture) override;
  void flash_standard_cell(Capture& capture) override;

 private:
  FeedOptions options_;
  Launch launch_;
  SoftwareKernel kernel_;
  std::uint64_t flashes_ = 0;
};

}  // namespace manysuns::twin
