#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "files/reading.h"
#include "manysuns/analyzer.h"
#include "sources/folder/folder_options.h"
#include "sources/source.h"

namespace manysuns {

/// One file of a cell, in memory.
struct LoadedFile {
  CellFile facts;
  std::string bytes;
  /// Why it could not be opened.
  std::string error;
  /// The error is the disk's or the share's, and says nothing of the file.
  bool may_pass = false;
};

LoadedFile load_cell_file(const std::string& folder, const std::string& name, std::int64_t time_us);

struct ReadCell {
  CellMeasurement cell;
  /// A first look at the curves. It tells a file that may be cut short, or in another unit.
  IvPoints iv;
  bool gives_stc = false;
  GuessedUnits guessed;
};

/// Takes another tester's files to a measurement.
class CellReader {
 public:
  /// `options` must outlive this.
  explicit CellReader(const FolderOptions& options) : options_(options), analyzer_({.stc = options.stc}) {}

  /// Its record holds the curves.
  ReadCell read(std::vector<LoadedFile> files);

 private:
  const FolderOptions& options_;
  Analyzer analyzer_;
};

}  // namespace manysuns
