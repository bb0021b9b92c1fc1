#include "sources/flash/record.h"

#include <zlib.h>

#include <cstring>

#include "support/error.h"

namespace manysuns {

Record::Record(std::span<const std::uint32_t> words) : words_(words) {
  std::memcpy(&header_, words.data(), sizeof header_);
}

std::optional<NotMeasured> RecordChecker::check(const Capture& capture) {
  // After a record that cannot be trusted, the number of the next is unknown.
  const std::optional<std::uint32_t> expected = std::exchange(next_sequence_, std::nullopt);
  if (capture.timed_out) return NotMeasured{Fault::kTimeout, "the flash kernel did not finish in time"};
  const auto words = std::span(capture.words).first(capture.word_count);
  if (words.size() < fabric::record_words(0)) return NotMeasured{Fault::kShortRecord, "the record has no whole header"};

  const Record record(words);
  const fabric::RecordHeader& header = record.header();
  if (header.magic != fabric::kRecordMagic) return NotMeasured{Fault::kShortRecord, "the kernel wrote no record"};
  if (header.point_count > fabric::kMostPoints || words.size() < fabric::record_words(header.point_count)) {
    return NotMeasured{Fault::kShortRecord, fmt::format("the record ends before its {} points", header.point_count)};
  }
  const std::size_t checked_words = fabric::record_words(header.point_count) - 1;
  if (crc32_z(0, reinterpret_cast<const Bytef*>(words.data()), 4 * checked_words) != words[checked_words]) {
    return NotMeasured{Fault::kBadChecksum, "the record does not match its checksum"};
  }
  if (header.version != fabric::kProtocolVersion) {
    fail("the kernel writes records of version {}, and this program reads version {}; build both from one release",
         header.version, fabric::kProtocolVersion);
  }
  next_sequence_ = header.sequence + 1;
  if (expected && !capture.replayed_seq && header.sequence != *expected) {
    return NotMeasured{Fault::kSequenceGap, fmt::format("record {} came where {} was due, so it may be of another cell",
                                                        header.sequence, *expected)};
  }
  for (std::size_t i = 0; i < header.point_count; ++i) {
    if (record.point(i).step >= step_count_)
      return NotMeasured{Fault::kWrongProgram, "the record is of another program"};
  }
  const bool ends_early = header.point_count == 0 || record.point(header.point_count - 1).step + 1U < step_count_;
  if (ends_early && header.trips == 0)
    return NotMeasured{Fault::kShortRecord, "the record ends before the program does"};
  return std::nullopt;
}

void decode_record(const Record& record, const Program& program, const StationSettings& station,
                   Measurement& measurement) {
  constexpr double kCodesPerUnit = 1.0 / (1U << fabric::kFractionBits);
  measurement.area_cm2 = program.cell.area_cm2;
  measurement.thickness_um = program.cell.thickness_um;
  measurement.temperature_c = record.temperature_c();
  Flash& flash = measurement.flash;
  const std::size_t count = record.header().point_count;
  for (auto* column : {&flash.time_s, &flash.suns, &flash.monitor_suns, &flash.voltage_v, &flash.current_a}) {
    column->reserve(fabric::kMostPoints);
    column->resize(count);
  }
  double samples = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const fabric::Point point = record.point(i);
    const fabric::Step& step = program.steps[point.step];
    const double window = 1U << step.log2_window;
    const Channel& voltage = (step.flags & fabric::kStepWide) != 0 ? station.wide_voltage_v : station.voltage_v;
    flash.time_s[i] = (samples + window / 2) / fabric::kSamplesPerSecond;
    flash.suns[i] = program.step_suns[point.step];
    flash.monitor_suns[i] = station.light_suns.value_of(point.light * kCodesPerUnit);
    flash.voltage_v[i] = voltage.value_of(point.voltage * kCodesPerUnit);
    flash.current_a[i] = station.current_a.value_of(point.current * kCodesPerUnit);
    samples += window;
  }
}

}  // namespace manysuns
