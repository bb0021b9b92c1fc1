#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "files/read_options.h"
#include "manysuns/options.h"

namespace manysuns {

/// How another tester's files are found and read.
struct FolderOptions {
  std::string folder;
  /// One for each file of a cell, with a * for the cell's name. Without any, each file is a cell.
  std::vector<std::string> patterns;
  std::vector<std::string> ignored;
  /// Files that were written before this are passed over.
  std::int64_t since_us = std::numeric_limits<std::int64_t>::min();
  /// A file must stay the same for so long.
  std::int64_t settle_ns = 1'000'000'000;
  /// For the rest of a cell's files.
  std::int64_t wait_ns = 30'000'000'000;
  /// Off, the folder is only polled, as a network share is.
  bool use_events = true;
  /// Says where shares belong, so that one which was never mounted is noticed.
  std::string mount_table = "/etc/fstab";

  ReadOptions read;
  StcOptions stc;
};

}  // namespace manysuns
