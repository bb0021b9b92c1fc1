#pragma once

#include <memory>

#include "kernels/flash_engine.h"
#include "sources/flash/device.h"
#include "sources/flash/record.h"
#include "support/clock.h"

namespace manysuns {

/// The kernel's own source on the host, for the devices that simulate what lies beyond the FPGA's pins.
class SoftwareKernel {
 public:
  /// Each cell gets a second of the simulated clock, however fast the host asks. So results do not depend on the pace.
  static constexpr std::uint64_t clock_at(std::uint64_t flash) { return flash * fabric::kSamplesPerSecond; }

  /// `answer` turns each DacBeat into an AdcBeat.
  template <class Answer>
  void flash(const Launch& launch, Answer answer, Capture& capture) {
    hls::stream<fabric::AdcBeat> adc("adc");
    hls::stream<fabric::DacBeat> dac("dac");
    adc.on_empty([&] { adc.write(answer(dac.read())); });
    fabric::run_flash(launch.table.data(), capture.words.data(), launch.registers, adc, dac, *memory_);
    capture.word_count = fabric::record_words(Record(capture.words).header().point_count);
    capture.timed_out = false;
    capture.captured_ns = monotonic_ns();
  }

 private:
  std::unique_ptr<fabric::FlashMemory> memory_ = std::make_unique<fabric::FlashMemory>();
};

}  // namespace manysuns
