#include "sources/folder/cell_reader.h"

#include <algorithm>
#include <cerrno>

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

}  // namespace

LoadedFile load_cell_file(const std::string& folder, const std::string& name, std::int64_t time_us) {
  LoadedFile file{{name, time_us}};
  try {
    file.bytes = read_file(folder + '/' + name, kMostCellFileBytes);
    file.facts.hash = short_hash(file.bytes);
  } catch (const ReadError& error) {
    file.error = error.what();
    file.may_pass = error.code() != EACCES && error.code() != EPERM;
  } catch (const Error& error) {
    file.error = error.what();
  }
  return file;
}

ReadCell CellReader::read(std::vector<LoadedFile> files) {
  ReadCell read{{.captured_ns = monotonic_ns()}};
  CellMeasurement& cell = read.cell;
  Fault cause = Fault::kUnreadable;
  try {
    const auto load = [&](std::size_t index) {
      LoadedFile& file = files[index];
      if (!file.error.empty()) throw Error(file.error);
      return tables::source_from_bytes(std::move(file.bytes), file.facts.name, options_.read.layout.sheet);
    };
    Reading reading = read_device(files.size(), load, options_.read);
    cause = Fault::kAnalysisFailed;
    Analysis analysis;
    analyzer_.analyze_resistance(reading.measurement, analysis);
    read.iv = analysis.iv;
    read.guessed = reading.guessed;
    read.gives_stc = analysis.stc && analysis.stc->pmp_w;
    std::int64_t& intensities = cell.intensities.emplace(0);
    analyzer_.for_each_curve(
        [&](std::optional<double> suns, auto, auto) { intensities += suns.value_or(1) > 0 ? 1 : 0; });
    cell.record = curves_record({reading.measurement, options_.stc});
    cell.parts.front().measurement = std::move(reading.measurement);
    cell.warnings = std::move(reading.warnings);
    cell.diagnostics = std::move(reading.diagnostics);
  } catch (const std::exception& error) {
    cell.fault = NotMeasured{cause, error.what()};
  }
  return read;
}

}  // namespace manysuns
