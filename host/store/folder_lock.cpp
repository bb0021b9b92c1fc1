#include "store/folder_lock.h"

#include <fcntl.h>
#include <sys/file.h>

#include <cerrno>
#include <filesystem>

#include "support/error.h"

namespace manysuns {
namespace {

int open_folder(const std::string& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) fail("{}: cannot make the data folder: {}", folder, error.message());
  return open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

}  // namespace

FolderLock::FolderLock(const std::string& folder) : folder_(open_folder(folder)) {
  if (folder_.get() >= 0 && flock(folder_.get(), LOCK_EX | LOCK_NB) == 0) return;
  if (errno == EWOULDBLOCK)
    fail("{}: another station is using this data folder; give each its own with --data", folder);
  fail("{}: cannot lock the data folder: {}", folder, system_error_text());
}

}  // namespace manysuns
