#pragma once

#include <array>

#include "kernels/flash_protocol.h"
#include "sources/twin/front_end.h"

namespace manysuns::twin {

/// Eight LED colours. Each rises with a lag, sags at high current and droops as its junction warms, and the cell
/// and the light monitor weigh the colours a little differently.
class LedArray {
 public:
  /// `ageing` is the fraction of light that is lost, most of it in the blue. With `one_dead`, a channel gives none.
  LedArray(const FrontEnd& front_end, double ageing, bool one_dead);

  /// Advances by one sample.
  void advance(const fabric::DacBeat& beat);

  [[nodiscard]] double cell_suns() const { return cell_suns_; }
  [[nodiscard]] double monitor_suns() const { return monitor_suns_; }

 private:
  using PerChannel = std::array<double, fabric::kLedChannels>;
  double rise_share_;
  double monitor_share_;
  PerChannel full_suns_{};
  PerChannel drive_{};
  PerChannel warmth_{};
  double cell_suns_ = 0;
  double monitor_suns_ = 0;
};

}  // namespace manysuns::twin
