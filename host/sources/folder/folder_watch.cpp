#include "sources/folder/folder_watch.h"

#include <dirent.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <mntent.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <memory>

#include "sources/folder/file_names.h"
#include "support/clock.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr std::size_t kLatestNames = 8;
constexpr std::size_t kBucketsALook = 16;
/// A folder's time may move in steps of 2 s, and so hide a second change that long after the first.
constexpr std::int64_t kRestlessNs = 3'000'000'000;
constexpr std::int64_t kIdleListingNs = 5'000'000'000;
// The pause after a listing, in multiples of its own time.
constexpr std::int64_t kBusyPause = 10;
constexpr std::int64_t kIdlePause = 500;

std::int64_t nanoseconds(const timespec& time) {
  constexpr std::int64_t kMostSeconds = 9'000'000'000;
  return std::clamp<std::int64_t>(time.tv_sec, 0, kMostSeconds) * 1'000'000'000 + time.tv_nsec;
}

bool lies_on_a_share(const std::string& path) {
  constexpr std::array<std::uint32_t, 7> kShares{NFS_SUPER_MAGIC,  SMB_SUPER_MAGIC,  CIFS_SUPER_MAGIC, SMB2_SUPER_MAGIC,
                                                 FUSE_SUPER_MAGIC, CEPH_SUPER_MAGIC, V9FS_MAGIC};
  struct statfs system{};
  return statfs(path.c_str(), &system) == 0 &&
         std::ranges::count(kShares, static_cast<std::uint32_t>(system.f_type)) > 0;
}

/// Whether the nearest mount point above the folder, in a table such as /etc/fstab, is that of a share.
bool is_listed_as_share(const std::string& folder, const std::string& mount_table) {
  constexpr std::array<std::string_view, 8> kShareTypes{"nfs",  "nfs4", "cifs",       "smb3",
                                                        "ceph", "9p",   "fuse.sshfs", "davfs"};
  const std::unique_ptr<FILE, int (*)(FILE*)> table(setmntent(mount_table.c_str(), "re"), endmntent);
  std::error_code ignored;
  const std::string path = (std::filesystem::weakly_canonical(folder, ignored) / "").string();
  std::pair<std::size_t, bool> nearest;
  mntent entry{};
  for (std::array<char, 4096> line{}; table && getmntent_r(table.get(), &entry, line.data(), line.size()) != nullptr;) {
    const std::string point = (std::filesystem::path(entry.mnt_dir) / "").string();
    if (path.starts_with(point))
      nearest = std::max(nearest, {point.size(), std::ranges::count(kShareTypes, entry.mnt_type) > 0});
  }
  return nearest.second;
}

auto open_folder(const std::string& path) {
  return std::unique_ptr<DIR, int (*)(DIR*)>(opendir(path.c_str()), closedir);
}

}  // namespace

FolderWatch::FolderWatch(const FolderOptions& options, Log log)
    : options_(options),
      log_(std::move(log)),
      events_(options.use_events ? inotify_init1(IN_NONBLOCK | IN_CLOEXEC) : -1),
      belongs_on_share_(is_listed_as_share(options.folder, options.mount_table)) {
  if (!open_folder(options.folder)) fail("{}: cannot list this folder: {}", options.folder, system_error_text());
}

std::vector<FileChange> FolderWatch::look(std::int64_t now_ns) {
  const bool changed = look_at_folder();
  if (!trouble_.empty()) return {};
  std::vector<FileChange> changes;
  const auto look_at_all = [&](const std::set<std::string>& names) {
    for (const std::string& name : names) {
      if (auto change = look_at(name)) changes.push_back(std::move(*change));
    }
  };
  std::set<std::string> names;
  const bool any_event = take_events(names);
  add_likely_names(names);
  const std::int64_t newcomers_before = newcomers_;
  look_at_all(names);
  // A file may have come between the look at the folder and that at its name, so an explanation serves twice.
  const bool explained = newcomers_ != newcomers_before || (any_event && !is_share_);
  if (!std::exchange(was_explained_, explained) && !explained && changed) {
    must_list_ = true;
    restless_until_ns_ = now_ns + kRestlessNs;
  }
  may_hide_files_ = may_hide_files_ || (changed && (is_share_ || !any_event));

  std::int64_t pause_ns = std::max(kIdlePause * listing_cost_ns_, may_hide_files_ ? 0 : kIdleListingNs);
  if (must_list_ || listed_ns_ < restless_until_ns_) pause_ns = kBusyPause * listing_cost_ns_;
  if (listings_ == 0 || now_ns - listed_ns_ >= pause_ns) {
    const std::int64_t start_ns = monotonic_ns();
    names = list();
    listing_cost_ns_ = monotonic_ns() - start_ns;
    listed_ns_ = now_ns;
    look_at_all(names);
  }
  return changes;
}

bool FolderWatch::look_at_folder() {
  struct stat status{};
  if (stat(options_.folder.c_str(), &status) != 0 || access(options_.folder.c_str(), R_OK | X_OK) != 0) {
    trouble_ = system_error_text();
    identity_ = {};
    return false;
  }
  const std::pair<std::uint64_t, std::uint64_t> identity(status.st_dev, status.st_ino);
  if (std::exchange(identity_, identity) != identity) {
    is_share_ = lies_on_a_share(options_.folder);
    belongs_on_share_ = belongs_on_share_ || is_share_;
    if (watch_ >= 0) inotify_rm_watch(events_.get(), watch_);
    // Where this fails, the folder is polled like a share.
    watch_ =
        inotify_add_watch(events_.get(), options_.folder.c_str(),
                          IN_CREATE | IN_OPEN | IN_MODIFY | IN_CLOSE_WRITE | IN_MOVED_TO | IN_MOVED_FROM | IN_DELETE);
    must_list_ = true;
  }
  trouble_ = belongs_on_share_ && !is_share_ ? "its share is not mounted" : "";
  return std::exchange(folder_written_ns_, nanoseconds(status.st_mtim)) != folder_written_ns_;
}

bool FolderWatch::take_events(std::set<std::string>& names) {
  bool any = false;
  std::array<char, 16384> bytes{};
  for (ssize_t count = 0; (count = read(events_.get(), bytes.data(), bytes.size())) > 0;) {
    inotify_event event{};
    for (std::size_t at = 0; at < static_cast<std::size_t>(count); at += sizeof event + event.len) {
      std::memcpy(&event, &bytes.at(at), sizeof event);
      // The station opens files too, and that is no news.
      const bool opened = (event.mask & IN_OPEN) != 0;
      any = any || !opened;
      // A folder that is made anew may get the old one's inode.
      if ((event.mask & IN_IGNORED) != 0 && event.wd == watch_) identity_ = {};
      if ((event.mask & IN_Q_OVERFLOW) != 0) {
        must_list_ = true;
        written_unclosed_.clear();
        just_closed_.clear();
      }
      if (event.len == 0) continue;
      const std::string name(&bytes.at(at + sizeof event));
      note_writer(name, event.mask);
      if (!opened) names.insert(name);
    }
  }
  return any;
}

// Setting a file's time sends the same event as a write, and no close follows.
void FolderWatch::note_writer(const std::string& name, std::uint32_t event) {
  constexpr std::size_t kMostClosedFiles = 1000;
  if ((event & IN_MODIFY) != 0) {
    if (!just_closed_.contains(name)) written_unclosed_.insert(name);
    return;
  }
  const bool was_closed = just_closed_.erase(name) > 0;
  if ((event & IN_OPEN) != 0) return;
  written_unclosed_.erase(name);
  if ((event & IN_MOVED_FROM) != 0) moved_file_was_closed_ = was_closed;
  if (just_closed_.size() > kMostClosedFiles) just_closed_.clear();
  if ((event & IN_CLOSE_WRITE) != 0 || ((event & IN_MOVED_TO) != 0 && std::exchange(moved_file_was_closed_, false)))
    just_closed_.insert(name);
}

void FolderWatch::add_likely_names(std::set<std::string>& names) {
  for (const std::string& name : latest_) {
    names.insert(name);
    if (std::string next = successor_of(name); !next.empty()) names.insert(std::move(next));
  }
  // Only this finds an old file that is written again on a share, since that leaves the folder as it was.
  for (std::size_t step = 0; step < kBucketsALook && !known_.empty(); ++step) {
    next_bucket_ = (next_bucket_ + 1) % known_.bucket_count();
    for (auto file = known_.begin(next_bucket_); file != known_.end(next_bucket_); ++file) names.insert(file->first);
  }
}

std::set<std::string> FolderWatch::list() {
  std::set<std::string> names;
  const auto folder = open_folder(options_.folder);
  if (!folder) return names;
  ++listings_;
  must_list_ = may_hide_files_ = false;
  std::size_t still_there = 0;
  // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread has this stream.
  for (const dirent* entry = nullptr; (entry = readdir(folder.get())) != nullptr; ++effort_) {
    std::string name(static_cast<const char*>(entry->d_name));
    if (const auto file = known_.find(name); file != known_.end()) {
      file->second.listing = listings_;
      ++still_there;
    } else {
      names.insert(std::move(name));
    }
  }
  if (still_there == known_.size()) return names;
  for (const auto& [name, file] : known_) {
    if (file.listing != listings_) names.insert(name);
  }
  return names;
}

std::optional<FileChange> FolderWatch::look_at(const std::string& name) {
  const auto known = known_.find(name);
  if (known == known_.end() && !role_of(name, options_)) return std::nullopt;
  ++effort_;
  struct stat status{};
  const bool exists = stat(path_of(name).c_str(), &status) == 0;
  if (exists && S_ISDIR(status.st_mode) && !std::exchange(saw_subfolder_, true))
    log_(fmt::format("Files in subfolders, such as {}, are not taken.", in_quotes(name)));
  if (!exists || !S_ISREG(status.st_mode)) {
    if (known == known_.end()) return std::nullopt;
    // A share may have failed for a moment.
    if (!exists && errno != ENOENT) must_list_ = true;
    known_.erase(known);
    return FileChange{name};
  }
  const FileStamp stamp{status.st_size, nanoseconds(status.st_mtim), nanoseconds(status.st_ctim)};
  if (known != known_.end() && known->second.stamp == stamp) return std::nullopt;
  if (known == known_.end()) ++newcomers_;
  known_[name].stamp = stamp;
  std::erase(latest_, name);
  latest_.push_back(name);
  if (latest_.size() > kLatestNames) latest_.pop_front();
  return FileChange{name, stamp};
}

Writer FolderWatch::writer_of(const std::string& name) const {
  const FileDescriptor file(open(path_of(name).c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  // So a Windows share says that the writer keeps the file to itself.
  if (file.get() < 0)
    return errno == EBUSY || errno == ETXTBSY || errno == EAGAIN ? Writer::kHasItOpen : Writer::kUnknown;
  // Linux gives a lease for reading only while no one writes. It ends with the descriptor; a writer who comes in that
  // moment causes a signal, and SIGURG is one that does nothing. On a share, a refusal would prove nothing.
  if (options_.use_events && !is_share_ && fcntl(file.get(), F_SETSIG, SIGURG) == 0) {
    if (fcntl(file.get(), F_SETLEASE, F_RDLCK) == 0) return Writer::kHasClosedIt;
    if (errno == EAGAIN) return Writer::kHasItOpen;
  }
  return seems_open(name) ? Writer::kSeemsToHaveItOpen : Writer::kUnknown;
}

}  // namespace manysuns
