#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "sources/folder/cell_reader.h"
#include "sources/folder/folder_watch.h"

namespace manysuns {

struct InboxCell {
  FoundCell name;
  ReadCell read;
};

/// Decides when a cell's files are whole, and hands out each cell once. It has no thread, and is told the time.
///
/// A cell is known again by either of two marks: that of its files' names, sizes and times, which needs no reading, and
/// that of their names and contents, which outlives a copy of the folder.
class Inbox {
 public:
  /// `is_stored` says whether the store has a mark. `options` must outlive this.
  Inbox(const FolderOptions& options, std::function<bool(const std::string&)> is_stored, const Log& log);

  /// Deals with one cell at most, and does not always come to hand it out.
  std::optional<InboxCell> step(std::int64_t now_ns);
  /// When `step` has something to do.
  [[nodiscard]] std::int64_t wake_ns() const;
  [[nodiscard]] std::vector<Alarm> alarms() const;
  [[nodiscard]] const FolderWatch& watch() const { return watch_; }

 private:
  /// When it is due, when it was written, and its key.
  using Turn = std::tuple<std::int64_t, std::int64_t, std::string>;
  struct Part {
    std::string name;
    FileStamp stamp;
    /// It has changed since the cell was last dealt with.
    bool fresh = false;
  };
  struct Entry {
    std::string cell_id;
    std::map<std::size_t, Part> parts;
    std::int64_t changed_ns = 0;
    /// It came among very many, so it lets new cells go first.
    bool in_backlog = false;
    std::optional<Turn> turn;
  };

  void note(const FileChange& change, std::int64_t now_ns, bool in_backlog);
  void queue(const std::string& key, Entry& entry, std::int64_t due_ns);
  void unqueue(Entry& entry);
  void close(const std::string& key);
  /// Notes any change, and returns whether there was one.
  bool has_changed(const std::string& key, std::int64_t now_ns);
  /// When to try again, where the tester may not have finished with it.
  std::optional<std::int64_t> held_until(const std::string& key, const Entry& entry, std::int64_t now_ns);
  std::optional<InboxCell> deal_with(const std::string& key, std::int64_t now_ns);
  std::optional<InboxCell> read(const std::string& key, const std::string& stamp_mark, std::int64_t now_ns);
  [[nodiscard]] std::string missing_files(const Entry& entry) const;
  [[nodiscard]] bool is_known(const std::string& mark) const { return recent_.contains(mark) || is_stored_(mark); }
  void remember(const std::string& mark);

  const FolderOptions& options_;
  std::function<bool(const std::string&)> is_stored_;
  FolderWatch watch_;
  CellReader reader_;
  std::int64_t next_look_ns_ = 0;
  std::unordered_map<std::string, Entry> entries_;
  /// The new cells, and the backlog.
  std::array<std::set<Turn>, 2> queues_;
  /// By a cell's key, the file that has been open for too long.
  std::map<std::string, std::string> stuck_;
  /// By a cell's key, the error that keeps its files from being read for now.
  std::map<std::string, std::string> unread_;
  /// The marks that the store may not have yet.
  std::unordered_set<std::string> recent_;
  std::deque<std::string> recent_order_;
  // What the last sound cell was like.
  std::int64_t usual_bytes_ = 0;
  bool usually_ends_its_line_ = true;
};

}  // namespace manysuns
