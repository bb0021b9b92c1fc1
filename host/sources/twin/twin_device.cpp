#include "sources/twin/twin_device.h"

#include <utility>

#include "sources/twin/analogue_world.h"
#include "sources/twin/truth.h"

namespace manysuns::twin {

void run_in_nest(const Nest& nest, std::uint64_t index, std::uint32_t flash_samples,
                 const std::function<void(AdcStream&, DacStream&)>& kernel) {
  AnalogueWorld world(nest, SoftwareKernel::clock_at(index), flash_samples);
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
  AnalogueWorld world(nest, SoftwareKernel::clock_at(flashes_++), launch_.longest_samples);
  kernel_.flash(launch_, [&](const fabric::DacBeat& beat) { return world.answer(beat); }, capture);
}

void TwinDevice::flash_standard_cell(Capture& capture) {
  const bool always = std::exchange(options_.reference_cell, true);
  flash(capture);
  options_.reference_cell = always;
}

}  // namespace manysuns::twin
