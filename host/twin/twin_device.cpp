#include "twin/twin_device.h"

#include "device/record.h"
#include "support/clock.h"
#include "twin/analogue_world.h"
#include "twin/truth.h"

namespace manysuns::twin {

void run_in_nest(const Nest& nest, std::uint64_t index, std::uint32_t flash_samples,
                 const std::function<void(AdcStream&, DacStream&)>& kernel) {
  // The twin's own clock gives each cell a second, however fast the host asks. So results do not depend on the pace.
  AnalogueWorld world(nest, index * fabric::kSamplesPerSecond, flash_samples);
  AdcStream adc("adc");
  DacStream dac("dac");
  adc.on_empty([&] { adc.write(world.answer(dac.read())); });
  kernel(adc, dac);
}

TwinDevice::TwinDevice(FeedOptions options) : options_(std::move(options)) {}

void TwinDevice::flash(Capture& capture) {
  const Nest nest = feed(options_, flashes_);
  CellTruth& truth = capture.truth.emplace(solve_truth(nest.cell, nest.temperature_c));
  truth.defect = nest.defect;
  truth.fault = nest.fault;
  run_in_nest(nest, flashes_++, launch_.longest_samples, [&](AdcStream& adc, DacStream& dac) {
    fabric::run_flash(launch_.table.data(), capture.words.data(), launch_.registers, adc, dac, *memory_);
  });
  capture.word_count = fabric::record_words(Record(capture.words).header().point_count);
  capture.timed_out = false;
  capture.captured_ns = monotonic_ns();
}

}  // namespace manysuns::twin
