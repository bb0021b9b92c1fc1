#include "sources/twin/led_array.h"

#include <algorithm>

#include "sources/twin/lag.h"

namespace manysuns::twin {
namespace {

using Table = std::array<double, fabric::kLedChannels>;

constexpr Table kEfficiency{1.02, 0.99, 1.01, 0.97, 1.00, 1.03, 0.98, 1.00};
/// Fractions lost at full drive: at once, and once the junction has warmed.
constexpr Table kSag{0.050, 0.045, 0.040, 0.030, 0.025, 0.025, 0.030, 0.035};
constexpr Table kDroop{0.010, 0.012, 0.015, 0.030, 0.035, 0.025, 0.020, 0.020};
constexpr Table kAgeing{2.4, 1.8, 1.2, 0.8, 0.6, 0.4, 0.4, 0.4};
/// The monitor's response relative to the cell's.
constexpr Table kMonitorResponse{0.97, 0.99, 1.01, 1.02, 1.02, 1.01, 1.00, 0.98};
constexpr double kWarmingS = 20e-3;

}  // namespace

LedArray::LedArray(const FrontEnd& front_end, double ageing, bool one_dead)
    : rise_share_(lag_share(front_end.led_lag_s)), monitor_share_(lag_share(front_end.monitor_lag_s)) {
  for (std::size_t c = 0; c < full_suns_.size(); ++c) {
    full_suns_[c] =
        std::max(1 - ageing * kAgeing[c], 0.0) * kEfficiency[c] * front_end.full_suns / fabric::kLedChannels;
  }
  if (one_dead) full_suns_[2] = 0;
}

void LedArray::advance(const fabric::DacBeat& beat) {
  static const double warming = lag_share(kWarmingS);
  double seen_suns = 0;
  cell_suns_ = 0;
  for (std::size_t c = 0; c < drive_.size(); ++c) {
    approach(drive_[c], beat.led[c] * (1.0 / fabric::kLedFullScale), rise_share_);
    warmth_[c] += warming * (drive_[c] - warmth_[c]);
    const double suns = full_suns_[c] * drive_[c] * (1 - kSag[c] * drive_[c]) * (1 - kDroop[c] * warmth_[c]);
    cell_suns_ += suns;
    seen_suns += kMonitorResponse[c] * suns;
  }
  approach(monitor_suns_, seen_suns, monitor_share_);
}

}  // namespace manysuns::twin
