// The formats of files. Each has a name, a test of the content, and the options that its reader honours.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "files/file_reading.h"
#include "files/tables/source.h"

namespace manysuns::readers {

struct FormatReading {
  FileReading file;
  std::string_view format;
  /// Those that the user gave, and that this file's reader cannot honour.
  std::vector<Option> unused;
};

/// In the format that the options name, or else in the first whose test the content passes.
FormatReading read_format(tables::SourceText source, const ReadOptions& options);

/// Throws for an option that serves none of the files of a device. One that serves only some gets a warning.
void check_unused_options(std::vector<FormatReading>& files, const ReadOptions& options);

}  // namespace manysuns::readers
