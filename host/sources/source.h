// What every source of cells is. A new one is a class that fills in a `CellMeasurement`: the line's pipeline gives it a
// thread, analyses what it returns, and judges the cells.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <vector>

#include "manysuns/measurement.h"
#include "manysuns/options.h"
#include "results/event.h"
#include "results/result.h"
#include "support/settings.h"

namespace manysuns {

/// At most so many cells have left a source and are not on the disk yet.
inline constexpr std::int64_t kMostUnsyncedCells = 2048;

struct MeasuredPart {
  /// Empty for the first.
  std::string name;
  Measurement measurement;
};

/// All that a source has of one cell.
struct CellMeasurement {
  /// For the next cell. The parts and the record keep their memory.
  void clear();

  /// The cell is judged by the first. Each further one, such as a flash from the rear, is analysed on its own.
  std::vector<MeasuredPart> parts = std::vector<MeasuredPart>(1);
  /// Is stored beside the result, so that the cell can be analysed again.
  std::vector<std::uint32_t> record;

  std::optional<NotMeasured> fault;
  /// The fault struck after the sweep at 1 sun, and the first part ends before it.
  bool first_curve_is_sound = false;
  /// Why the source cannot go on. Empty while it can.
  std::string halt;
  /// What the source itself has to say, as sentences and as types.
  std::vector<std::string> warnings;
  std::vector<Diagnostic> diagnostics;

  /// CLOCK_MONOTONIC when it was in memory. Zero where nothing was measured.
  std::int64_t captured_ns = 0;
  // As in `CellResult`. Where `intensities` is empty, the analysis counts those that gave an Rs.
  std::optional<std::int64_t> intensities;
  std::optional<double> duration_s;
  std::optional<std::int64_t> replayed_seq;
  std::optional<CellTruth> truth;
  std::vector<CellFile> files;
};

/// The settings that a source measures by. They never change, so all threads share them.
struct SourceSetup {
  SourceSetup() = default;
  virtual ~SourceSetup() = default;
  SourceSetup(const SourceSetup&) = default;
  SourceSetup& operator=(const SourceSetup&) = default;

  /// Makes the parts from the record, for a source that leaves this to a worker so that its cell can go sooner.
  virtual void decode(CellMeasurement& /*cell*/) const {}

  /// One that names these settings.
  [[nodiscard]] CellResult result_of(AnalysisSummary analysis) const;
  [[nodiscard]] CellResult unmeasured(NotMeasured fault) const;

  std::string program_name;
  std::string program_hash;
  std::string calibration_hash;
  std::string calibrated_on;
  ReferenceRecord reference;
  /// Those that the hashes are of.
  std::vector<SettingsText> texts;
  StcOptions stc;
  /// How long a measurement keeps its cells, at most.
  std::int64_t duration_ns = 0;
};

/// A cell that a source has found by itself.
struct FoundCell {
  std::string cell_id;
  std::string request_id;
};

/// Where cells are measured. Its own thread makes all calls but the first three, so those calls may wait.
class Source {
 public:
  Source() = default;
  virtual ~Source() = default;
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;

  /// How many cells it can measure at once.
  [[nodiscard]] virtual std::size_t nests() const { return 1; }
  /// It needs no trigger, and has `find`.
  [[nodiscard]] virtual bool finds_its_cells() const { return false; }
  virtual std::vector<Alarm> alarms() { return {}; }

  /// Measures one cell for each of `cells`, in the order of the nests. It throws where it cannot go on.
  virtual void measure(std::span<CellMeasurement* const> cells, bool standard_cell) = 0;
  /// For all later cells. Where it throws, the old setup stays.
  virtual void load(const std::shared_ptr<const SourceSetup>& setup);
  /// Waits a moment for a cell, which the next `measure` then gives. It sees to it that no cell comes twice.
  virtual std::optional<FoundCell> find(const std::stop_token& /*stop*/) { return std::nullopt; }
};

}  // namespace manysuns
