#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace manysuns {

/// What can keep a station from measuring a cell. Each has its row in `kFaultRows`.
enum class Fault : std::uint8_t {
  kOther,
  kEmptyNest,
  kLostContact,
  kClipping,
  kWrongLight,
  kTemperature,
  kInterlock,
  kSafetyTrip,
  kTooFast,
  kDeadline,
  kTimeout,
  kShortRecord,
  kBadChecksum,
  kSequenceGap,
  kWrongProgram,
  kAnalysisFailed,
  kStationFault,
  kUnreadable,
  kMissingFile,
};

/// Users' programs rely on the names and the codes, so a row never changes.
struct FaultRow {
  Fault fault;
  std::string_view name;
  std::uint16_t plc_code;
};

inline constexpr auto kFaultRows = std::to_array<FaultRow>({{Fault::kOther, "other", 99},
                                                            {Fault::kEmptyNest, "empty_nest", 1},
                                                            {Fault::kLostContact, "lost_contact", 2},
                                                            {Fault::kClipping, "clipping", 3},
                                                            {Fault::kWrongLight, "wrong_light", 4},
                                                            {Fault::kTemperature, "temperature", 5},
                                                            {Fault::kInterlock, "interlock", 6},
                                                            {Fault::kSafetyTrip, "safety_trip", 7},
                                                            {Fault::kTooFast, "too_fast", 8},
                                                            {Fault::kDeadline, "deadline", 9},
                                                            {Fault::kTimeout, "timeout", 10},
                                                            {Fault::kShortRecord, "short_record", 10},
                                                            {Fault::kBadChecksum, "bad_checksum", 10},
                                                            {Fault::kSequenceGap, "sequence_gap", 10},
                                                            {Fault::kWrongProgram, "wrong_program", 10},
                                                            {Fault::kAnalysisFailed, "analysis_failed", 11},
                                                            {Fault::kStationFault, "station_fault", 12},
                                                            {Fault::kUnreadable, "unreadable", 99},
                                                            {Fault::kMissingFile, "missing_file", 99}});

inline const FaultRow& row_of(Fault fault) { return *std::ranges::find(kFaultRows, fault, &FaultRow::fault); }

inline Fault fault_named(std::string_view name) {
  const auto* const row = std::ranges::find(kFaultRows, name, &FaultRow::name);
  return row != kFaultRows.end() ? row->fault : Fault::kOther;
}

/// Why a cell was not measured. It says nothing of the cell's quality.
struct NotMeasured {
  Fault cause = Fault::kOther;
  /// For people.
  std::string detail;

  [[nodiscard]] std::string_view name() const { return row_of(cause).name; }
  [[nodiscard]] std::string text() const { return std::string(name()) + ": " + detail; }
  bool operator==(const NotMeasured&) const = default;
};

}  // namespace manysuns
