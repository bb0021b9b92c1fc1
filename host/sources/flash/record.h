#pragma once

#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string>

#include "manysuns/measurement.h"
#include "results/not_measured.h"
#include "sources/flash/device.h"
#include "sources/flash/program.h"
#include "sources/flash/station.h"

namespace manysuns {

/// The words of one record, which must have passed `RecordChecker`.
class Record {
 public:
  explicit Record(std::span<const std::uint32_t> words);

  [[nodiscard]] const fabric::RecordHeader& header() const { return header_; }
  [[nodiscard]] fabric::Point point(std::size_t index) const {
    fabric::Point point{};
    std::memcpy(&point, &words_[fabric::kHeaderWords + (index * fabric::kPointWords)], sizeof point);
    return point;
  }
  [[nodiscard]] double duration_s() const {
    return static_cast<double>(header_.sample_count) / fabric::kSamplesPerSecond;
  }
  [[nodiscard]] double temperature_c() const { return header_.temperature / 100.0; }

 private:
  std::span<const std::uint32_t> words_;
  fabric::RecordHeader header_{};
};

/// Checks that each record of a device is whole, is the next one, and comes from the program that was loaded.
class RecordChecker {
 public:
  explicit RecordChecker(const Program& program) : step_count_(program.steps.size()) {}

  /// Throws for a record of another protocol version, since no later one will be any better.
  std::optional<NotMeasured> check(const Capture& capture);

 private:
  std::size_t step_count_;
  std::optional<std::uint32_t> next_sequence_;
};

/// Applies the calibration. Reuses the memory of `measurement`.
void decode_record(const Record& record, const Program& program, const StationSettings& station,
                   Measurement& measurement);

}  // namespace manysuns
