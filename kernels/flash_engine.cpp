// Three stages, one after the other. The table is read before the flash and the record is written after it, so
// that a stall of the memory bus can never hold the loop that keeps the LEDs and the load safe.
#include "kernels/flash_engine.h"

#include "hls/crc32.h"
#include "kernels/sampler.h"
#include "kernels/sequencer.h"

namespace manysuns {
namespace fabric {
namespace {

/// What a table says beside its steps.
struct TableHead {
  uint32_t weights[kLedChannels];
  Tuning tuning;
  uint32_t step_count;
};

Tuning read_tuning(const uint32_t* row) {
  const auto half = [&](uint32_t word, uint32_t shift) { return static_cast<uint16_t>(row[word] >> shift); };
  const auto byte = [&](uint32_t shift) { return static_cast<uint8_t>(row[2] >> shift); };
  return {half(0, 0), half(0, 16), half(1, 0), half(1, 16), byte(0), byte(8),
          byte(16),   byte(24),    half(3, 0), half(3, 16), row[4],  row[5]};
}

/// Returns whether the table can be played.
bool load_table(const uint32_t* table, uint32_t row_count, TableHead& table_head, Step (&steps)[kMostSteps]) {
  if (row_count == 0 || row_count > kMostSteps) return false;
load_weights:
  for (uint32_t channel = 0; channel < kLedChannels; ++channel) {
#pragma HLS PIPELINE II = 1
    table_head.weights[channel] = table[channel];
  }
  const Tuning tuning = read_tuning(table + kLedChannels);
  const bool tuned = tuning.mark == kTuningMark;
  if (tuned && (tuning.gain_shift > kMostGainShift || tuning.reserved != 0)) return false;
  if (tuned) table_head.tuning = tuning;
  const uint32_t first_word = kLedChannels + (tuned ? kStepWords : 0);
  table_head.step_count = row_count - (tuned ? 1 : 0);
  bool sound = table_head.step_count > 0;
  uint32_t points = 0;
load_steps:
  for (uint32_t index = 0; index < table_head.step_count; ++index) {
#pragma HLS PIPELINE II = 6
#pragma HLS LOOP_TRIPCOUNT max = 2048
    const uint32_t at = first_word + (index * kStepWords);
    const uint32_t timing = table[at + 4];
    const Step step{static_cast<int32_t>(table[at]),
                    static_cast<int32_t>(table[at + 1]),
                    static_cast<int32_t>(table[at + 2]),
                    static_cast<int32_t>(table[at + 3]),
                    static_cast<uint16_t>(timing & 0xFFFFU),
                    static_cast<uint16_t>(timing >> 16U),
                    table[at + 5]};
    steps[index] = step;
    points += step.points;
    sound =
        sound && step.points > 0 && step.log2_window <= kFractionBits && (step.flags & kStepModeMask) <= kStepFollow;
  }
  return sound && points <= kMostPoints;
}

RecordHeader play(const Registers& registers, bool table_is_sound, const TableHead& table_head,
                  hls::stream<AdcBeat>& adc, hls::stream<DacBeat>& dac, FlashMemory& memory) {
  Guard guard(registers);
  Sequencer sequencer(table_head.tuning);
  Sampler sampler(table_head.tuning);
  RecordHeader header{kRecordMagic, kProtocolVersion, ++memory.sequence, 0, 0, 0, 0, 0};
  if (!table_is_sound) guard.reject_table();

  // One idle sample comes first, so that the interlock is known before anything is switched on.
  DacBeat asked{};
  dac.write(asked);
  Step step = memory.steps[0];
  uint32_t step_index = 0;
  uint32_t points_in_step = 0;
  bool started = false;
  bool finished = false;
samples:
  while (!finished) {
    // The next read waits for this round's write. A pipeline would hold that write back for the read, and hang.
#pragma HLS PIPELINE off
#pragma HLS LOOP_TRIPCOUNT max = 150001
    const AdcBeat sample = adc.read();
    guard.observe(sample, memory.duty);
    if (started) {
      sequencer.observe(step, sample);
      if (sampler.add(step, asked, sample)) {
        memory.points[header.point_count++] = sampler.take(step, step_index);
        if (++points_in_step == step.points || ((step.flags & kStepEndEarly) != 0 && sequencer.ramp_stopped())) {
          points_in_step = 0;
          finished = ++step_index == table_head.step_count;
          step = memory.steps[finished ? 0 : step_index];
        }
      }
    } else {
      header.serial = sample.serial;
      header.temperature = sample.temperature;
      started = true;
    }
    asked = finished ? DacBeat{} : guard.pass(sequencer.drive(step, table_head.weights), memory.duty);
    finished = finished || guard.trips() != 0;
    dac.write(asked);
  }
  adc.read();  // The answer to the last, safe beat. It must not be left for the next flash.
  header.sample_count = guard.samples();
  header.trips = guard.trips();
  return header;
}

void write_record(const RecordHeader& header, const Point (&points)[kMostPoints], uint32_t* record) {
  Crc32 crc;
  const uint32_t head[kHeaderWords] = {
      header.magic,       header.version,      header.sequence, header.serial,
      header.point_count, header.sample_count, header.trips,    static_cast<uint32_t>(header.temperature)};
write_header:
  for (uint32_t word = 0; word < kHeaderWords; ++word) {
#pragma HLS PIPELINE II = 1
    record[word] = head[word];
    crc.add(head[word]);
  }
  const uint32_t body_words = header.point_count * kPointWords;
write_points:
  for (uint32_t word = 0; word < body_words; ++word) {
#pragma HLS PIPELINE II = 1
#pragma HLS LOOP_TRIPCOUNT max = 16384
    const Point point = points[word >> 2U];
    const uint32_t fields[kPointWords] = {static_cast<uint32_t>(point.voltage), static_cast<uint32_t>(point.current),
                                          static_cast<uint32_t>(point.light),
                                          point.step | (static_cast<uint32_t>(point.flags) << 16U)};
    record[kHeaderWords + word] = fields[word & 3U];
    crc.add(fields[word & 3U]);
  }
  record[kHeaderWords + body_words] = crc.value();
}

}  // namespace

void run_flash(const uint32_t* table, uint32_t* record, const Registers& registers, hls::stream<AdcBeat>& adc,
               hls::stream<DacBeat>& dac, FlashMemory& memory) {
  TableHead table_head{{}, kPlainTuning, 0};
#pragma HLS ARRAY_PARTITION variable = table_head.weights complete
  const bool table_is_sound = load_table(table, registers.step_count, table_head, memory.steps);
  write_record(play(registers, table_is_sound, table_head, adc, dac, memory), memory.points, record);
}

}  // namespace fabric
}  // namespace manysuns
