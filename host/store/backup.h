#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

namespace manysuns {

struct BackupSummary {
  /// Both are zero where there is no cell.
  std::int64_t first_seq = 0;
  std::int64_t last_seq = 0;
  /// They are damaged in the folder that was copied too.
  std::size_t damaged_cells = 0;
};

/// Makes a new data folder with every cell that had its verdict at the call. A station may be running on `folder`.
/// `target` must be missing or empty, and has a results.sqlite only once all is on the disk.
BackupSummary back_up(const std::string& folder, const std::string& target, bool with_flashes);

}  // namespace manysuns
