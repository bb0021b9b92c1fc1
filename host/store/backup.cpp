#include "store/backup.h"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>

#include "store/chart_store.h"
#include "store/flash_store.h"
#include "store/folder_lock.h"
#include "store/result_store.h"

namespace manysuns {
namespace {

namespace fs = std::filesystem;

void sync_path(const fs::path& path) {
  const FileDescriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (fsync(file.get()) != 0 && errno != EINVAL) fail("{}: cannot sync it: {}", path.string(), system_error_text());
}

// The results come last, so that no other file is ahead of them.
BackupSummary copy_files(const fs::path& folder, ResultStore& results, const fs::path& draft, bool with_flashes) {
  if (fs::exists(folder / "charts.sqlite")) ChartStore(folder, Access::kRead).copy_to(draft / "charts.sqlite");
  if (with_flashes && fs::exists(folder / "flashes.sqlite"))
    FlashStore(folder, Access::kRead).database().copy_to(draft / "flashes.sqlite");
  JournalContents journal = read_journal(folder);
  results.database().copy_to(draft / "results.sqlite");

  ResultStore copy(draft, Access::kWrite);
  copy.add(copy.continuation(std::move(journal)), std::array{Note{kBackupNote, "1"}});
  copy.database().empty_log();
  // Only unpacking a cell tests its checksum.
  copy.for_each({}, [](const StoredCell&) {});
  return {copy.first_seq(), copy.last_seq(), copy.damaged().size()};
}

}  // namespace

BackupSummary back_up(const std::string& folder, const std::string& target, bool with_flashes) {
  ResultStore results(folder, Access::kRead);
  if (fs::exists(target) && (!fs::is_directory(target) || !fs::is_empty(target)))
    fail("{}: it exists already, and is left as it is; name a new folder for the backup", target);
  const FolderLock lock(target);
  const fs::path draft = fs::path(target) / "unfinished";
  fs::create_directory(draft);
  try {
    const BackupSummary summary = copy_files(folder, results, draft, with_flashes);
    for (const char* name : {"charts.sqlite", "flashes.sqlite", "results.sqlite"}) {
      if (!fs::exists(draft / name)) continue;
      sync_path(draft / name);
      fs::rename(draft / name, fs::path(target) / name);
    }
    fs::remove_all(draft);
    sync_path(target);
    return summary;
  } catch (const std::exception&) {
    std::error_code ignored;
    fs::remove_all(draft, ignored);
    throw;
  }
}

}  // namespace manysuns
