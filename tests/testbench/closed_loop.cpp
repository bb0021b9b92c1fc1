#include "tests/testbench/closed_loop.h"

#include "hls/task.h"
#include "kernels/flash_engine.h"
#include "kernels/imitated_cell.h"

namespace {

namespace fabric = manysuns::fabric;

void answer(hls::stream<fabric::DacBeat>& dac, hls::stream<fabric::AdcBeat>& adc) {
  static fabric::ImitatedCell cell;
  adc.write(cell.answer(dac.read()));
}

void play(const uint32_t* flash_table, uint32_t* flash_record, uint32_t step_count, hls::stream<fabric::AdcBeat>& adc,
          hls::stream<fabric::DacBeat>& dac) {
  static fabric::FlashMemory memory;
  const fabric::Registers registers{step_count, fabric::kMostPulseSamples, fabric::kMostCurrent, fabric::kMostForward,
                                    fabric::kMostReverse};
  fabric::run_flash(flash_table, flash_record, registers, adc, dac, memory);
}

}  // namespace

void closed_loop(const uint32_t* flash_table, uint32_t* flash_record, uint32_t step_count) {
  // clang-format off
#pragma HLS INTERFACE mode=m_axi port=flash_table bundle=gmem offset=slave depth=12296
#pragma HLS INTERFACE mode=m_axi port=flash_record bundle=gmem offset=slave depth=16393
#pragma HLS DATAFLOW
  // clang-format on
  static_assert(fabric::kMostTableWords == 12296 && fabric::kMostRecordWords == 16393,
                "the depths above must match the buffers");
  hls_thread_local hls::stream<fabric::AdcBeat> adc("adc");
  hls_thread_local hls::stream<fabric::DacBeat> dac("dac");
  hls_thread_local hls::task cell(answer, dac, adc);  // NOLINT(misc-const-correctness): as AMD writes it.
  play(flash_table, flash_record, step_count, adc, dac);
}
