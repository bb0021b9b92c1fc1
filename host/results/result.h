#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "results/diagnostics.h"
#include "results/inputs.h"
#include "results/values.h"
#include "sources/flash/record.h"

namespace manysuns {

/// What a result keeps of an analysis: all but the lists of points.
struct AnalysisSummary {
  /// Of a device that gave no data.
  AnalysisSummary() : AnalysisSummary({}, {}) {}
  AnalysisSummary(const Analysis& analysis, const Measurement& measurement);

  /// Adds it to the diagnostics, and its text to the warnings or the notes.
  void add(const Diagnostic& diagnostic);
  /// Puts what a file's reader had to say before what the analysis found.
  void add_reading(const std::vector<std::string>& texts, const std::vector<Diagnostic>& typed);
  /// The first diagnostic that puts this value in doubt, or null.
  [[nodiscard]] const ResultDiagnostic* doubt_of(ValueId id) const;

  Values values;
  TurekStop stop;
  /// Empty where there is no Rs.
  std::optional<RsSource> rs_source;
  std::vector<MethodResult> methods;
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
  std::vector<ResultDiagnostic> diagnostics;
};

/// One of the files in which another tester wrote a cell.
struct CellFile {
  std::string name;
  /// When it was last written.
  std::int64_t time_us = 0;
  /// Empty where it could not be opened.
  std::string hash;
};

/// All that a station found of one cell, apart from its verdict.
struct CellResult {
  AnalysisSummary analysis;
  std::optional<NotMeasured> not_measured;
  /// Of the flash.
  std::int64_t intensities = 0;
  std::optional<double> duration_s;
  std::string program;
  std::string program_hash;
  std::string calibration_hash;
  std::optional<std::int64_t> replayed_seq;
  std::optional<CellTruth> truth;
  Inputs inputs;
  std::vector<CellFile> files;
  /// Of the calibration.
  std::string calibrated_on;
  ReferenceRecord reference;

  /// Throws std::logic_error for a key that the table of values lacks.
  [[nodiscard]] std::optional<double> value(std::string_view key) const;
};

}  // namespace manysuns
