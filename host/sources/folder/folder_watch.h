#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "sources/folder/folder_options.h"
#include "support/files.h"
#include "support/log.h"

namespace manysuns {

struct FileStamp {
  std::int64_t bytes = 0;
  std::int64_t written_ns = 0;
  /// Of anything about the file, such as who may read it.
  std::int64_t changed_ns = 0;

  bool operator==(const FileStamp&) const = default;
};

struct FileChange {
  std::string name;
  /// Empty where the file is gone.
  std::optional<FileStamp> stamp;
};

enum class Writer : std::uint8_t { kHasItOpen, kSeemsToHaveItOpen, kHasClosedIt, kUnknown };

/// Notices new and changed files in one folder, at a cost that does not grow with the files that are in it.
///
/// A local folder sends events. A network share sends none, so each look also tries the names that would follow the
/// latest ones, and a few of the old files in turn. The folder is listed only where it has changed in a way that
/// neither explains, and now and then to be sure; and never for more than a tenth of the time.
class FolderWatch {
 public:
  /// Throws where the folder cannot be listed. `options` must outlive this.
  FolderWatch(const FolderOptions& options, Log log);

  /// Since the last call. The first gives all files.
  std::vector<FileChange> look(std::int64_t now_ns);
  /// Looks at one file afresh. Empty where it is as it was.
  std::optional<FileChange> look_at(const std::string& name);
  [[nodiscard]] Writer writer_of(const std::string& name) const;
  /// By the events alone.
  [[nodiscard]] bool seems_open(const std::string& name) const { return written_unclosed_.contains(name); }

  /// Why the folder cannot be watched now. Empty while it can.
  [[nodiscard]] const std::string& trouble() const { return trouble_; }
  /// How many names and files it has looked at so far.
  [[nodiscard]] std::int64_t effort() const { return effort_; }

 private:
  struct Known {
    FileStamp stamp;
    std::int64_t listing = 0;
  };

  /// Returns whether the folder itself has changed.
  bool look_at_folder();
  /// Returns whether there were any.
  bool take_events(std::set<std::string>& names);
  void note_writer(const std::string& name, std::uint32_t event);
  void add_likely_names(std::set<std::string>& names);
  /// The names that have come or gone.
  std::set<std::string> list();
  [[nodiscard]] std::string path_of(const std::string& name) const { return options_.folder + '/' + name; }

  const FolderOptions& options_;
  Log log_;
  FileDescriptor events_;
  int watch_ = -1;
  std::set<std::string> written_unclosed_;
  /// Closed, and not opened since. A change to such a file is only that of its time.
  std::set<std::string> just_closed_;

  std::unordered_map<std::string, Known> known_;
  std::deque<std::string> latest_;
  std::size_t next_bucket_ = 0;

  std::pair<std::uint64_t, std::uint64_t> identity_;
  std::int64_t folder_written_ns_ = 0;
  bool moved_file_was_closed_ = false;
  /// It was on a share before, or the table of mounts puts it on one.
  bool belongs_on_share_;
  bool is_share_ = false;
  std::int64_t newcomers_ = 0;
  bool was_explained_ = false;
  /// The folder has changed, and what was found may not be all.
  bool may_hide_files_ = false;
  bool must_list_ = true;
  bool saw_subfolder_ = false;
  std::int64_t restless_until_ns_ = 0;
  std::int64_t listings_ = 0;
  std::int64_t listed_ns_ = 0;
  std::int64_t listing_cost_ns_ = 0;
  std::int64_t effort_ = 0;
  std::string trouble_;
};

}  // namespace manysuns
