#pragma once

#include <cerrno>
#include <string>

#include "support/error.h"

namespace manysuns {

/// The one failure of a disk that a station can mend by itself.
class DiskFull : public Error {
 public:
  explicit DiskFull(const std::string& path)
      : Error(path + ": the disk is full, or a quota is used up. Free some space and start again") {}
};

class DamagedFile : public Error {
 public:
  using Error::Error;
};

/// One of the data folder's files is no longer the one that the station has open.
[[noreturn]] inline void fail_as_gone(const std::string& path) {
  fail(
      "{}: it was removed, emptied or replaced under the running station, so no verdict can be kept. Put the data "
      "folder or a backup of it in place, and start again",
      path);
}

inline bool means_disk_full(int system_code) {
  return system_code == ENOSPC || system_code == EDQUOT || system_code == EFBIG;
}

}  // namespace manysuns
