#pragma once

#include <cstdint>

#include "hls/stream.h"
#include "kernels/flash_protocol.h"
#include "kernels/guard.h"

namespace manysuns {
namespace fabric {

/// What the fabric keeps: its two RAMs, and the counters that outlive a flash. It starts as all zeros.
struct FlashMemory {
  Step steps[kMostSteps];
  Point points[kMostPoints];
  DutyState duty;
  uint32_t sequence;
};

/// Plays one program table and writes its record, which takes up to kMostRecordWords.
void run_flash(const uint32_t* table, uint32_t* record, const Registers& registers, hls::stream<AdcBeat>& adc,
               hls::stream<DacBeat>& dac, FlashMemory& memory);

}  // namespace fabric
}  // namespace manysuns
