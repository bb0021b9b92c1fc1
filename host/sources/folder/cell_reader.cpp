#include "sources/folder/cell_reader.h"

#include <algorithm>

#include "files/reading.h"
#include "sources/replay/stored_curves.h"
#include "support/clock.h"
#include "support/error.h"
#include "support/files.h"
#include "support/hash.h"

namespace manysuns {
namespace {

/// Far more than a tester writes of one cell. A stray archive must not take the station's memory.
constexpr std::size_t kMostCellFileBytes = 64 << 20;

CellResult result_of_files(const FolderOptions& options, AnalysisSummary analysis) {
  return {.analysis = std::move(analysis),
          .program = "files",
          .program_hash = options.settings_hash,
          .calibration_hash = options.settings_hash};
}

}  // namespace

LoadedFile load_cell_file(const std::string& folder, const std::string& name, std::int64_t time_us) {
  LoadedFile file{{name, time_us}};
  try {
    file.bytes = read_file(folder + '/' + name, kMostCellFileBytes);
    file.facts.hash = short_hash(file.bytes);
  } catch (const Error& error) {
    file.error = error.what();
  }
  return file;
}

Finding CellReader::read(std::vector<LoadedFile> files) {
  Finding finding{.captured_ns = monotonic_ns()};
  const char* cause = "unreadable";
  try {
    const auto load = [&](std::size_t index) {
      LoadedFile& file = files[index];
      if (!file.error.empty()) throw Error(file.error);
      return tables::source_from_bytes(std::move(file.bytes), file.facts.name, options_.read.layout.sheet);
    };
    Reading reading = read_device(files.size(), load, options_.read);
    cause = "analysis_failed";
    Analysis analysis;
    analyzer_.analyze(reading.measurement, analysis);
    finding.result = result_of_files(options_, {analysis, reading.measurement});
    finding.result.analysis.add_reading(reading.warnings, reading.diagnostics);
    analyzer_.for_each_curve([&](std::optional<double> suns, auto, auto) {
      if (suns.value_or(1) > 0) ++finding.result.intensities;
    });
    finding.record = curves_record({std::move(reading.measurement), options_.stc});
  } catch (const std::exception& error) {
    finding.result = unmeasured_files(options_, {cause, error.what()});
  }
  return finding;
}

CellResult unmeasured_files(const FolderOptions& options, NotMeasured why) {
  CellResult result = result_of_files(options, {});
  result.analysis.add({.code = "not_measured", .text = "The cell was not measured: " + why.detail + "."});
  result.not_measured = std::move(why);
  return result;
}

}  // namespace manysuns
