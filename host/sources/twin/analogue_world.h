#pragma once

#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>

#include <cstdint>
#include <vector>

#include "kernels/flash_protocol.h"
#include "sources/twin/cell.h"
#include "sources/twin/feeder.h"
#include "sources/twin/led_array.h"

namespace manysuns::twin {

inline constexpr std::uint32_t kSerial = 1001;

/// All that lies beyond the FPGA's pins during one flash: LEDs, load, cell and converters.
class AnalogueWorld {
 public:
  /// `flash_samples` places the nest's fault in time.
  AnalogueWorld(const Nest& nest, std::uint64_t clock, std::uint32_t flash_samples);

  /// Holds the beat that is due for one sample period, then converts.
  fabric::AdcBeat answer(const fabric::DacBeat& sent);

  /// The true values behind the last answer, as an ideal oscilloscope would show them.
  struct Probe {
    double suns = 0;
    double temperature_c = 0;
    std::uint32_t load_mode = fabric::kLoadOpen;
    /// The amplifier's output, in volts or amperes by its mode.
    double load = 0;
    double voltage_v = 0;
    double current_a = 0;
  };
  [[nodiscard]] const Probe& probe() const { return probe_; }

 private:
  struct Converter {
    double range;
    double gain;
    double offset;
    double noise;
  };
  std::int32_t convert(const Converter& converter, double value);
  void drive_load(const fabric::DacBeat& beat);
  [[nodiscard]] Norton load_on_cell() const;
  void warm_cell();

  Nest nest_;
  Cell cell_;
  LedArray leds_;
  boost::random::mt19937_64 noise_;
  boost::random::normal_distribution<double> normal_;
  std::uint64_t clock_;
  std::uint64_t fault_clock_;
  bool empty_;
  bool probe_lifts_;
  bool guard_opens_;
  double voltage_gain_;
  std::int16_t temperature_reading_;
  double load_share_;
  double voltage_share_;
  double current_share_;
  /// The beats on their way to the outputs, by the clock at which each was sent.
  std::vector<fabric::DacBeat> on_the_way_;
  double filtered_v_ = 0;
  double filtered_a_ = 0;
  double heat_j_per_cm2_ = 0;
  double earlier_current_a_ = 0;
  Probe probe_;
};

}  // namespace manysuns::twin
