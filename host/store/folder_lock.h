#pragma once

#include <string>

#include "support/files.h"

namespace manysuns {

/// Makes the data folder if need be, and keeps a second station out of it. The system frees the lock however the
/// process ends.
class FolderLock {
 public:
  explicit FolderLock(const std::string& folder);

 private:
  FileDescriptor folder_;
};

}  // namespace manysuns
