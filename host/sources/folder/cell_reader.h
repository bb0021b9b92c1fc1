#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "line/source.h"
#include "manysuns/analyzer.h"
#include "sources/folder/folder_options.h"

namespace manysuns {

/// One file of a cell, in memory.
struct LoadedFile {
  CellFile facts;
  std::string bytes;
  /// Why it could not be opened.
  std::string error;
};

LoadedFile load_cell_file(const std::string& folder, const std::string& name, std::int64_t time_us);

/// Takes another tester's files to a result.
class CellReader {
 public:
  /// `options` must outlive this.
  explicit CellReader(const FolderOptions& options) : options_(options), analyzer_({.stc = options.stc}) {}

  /// All but the judgement. Its record holds the curves.
  Finding read(std::vector<LoadedFile> files);

 private:
  const FolderOptions& options_;
  Analyzer analyzer_;
};

CellResult unmeasured_files(const FolderOptions& options, NotMeasured why);

}  // namespace manysuns
