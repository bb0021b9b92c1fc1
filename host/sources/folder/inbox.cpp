#include "sources/folder/inbox.h"

#include <fmt/format.h>

#include <algorithm>

#include "sources/folder/file_names.h"
#include "store/cell_index.h"
#include "support/hash.h"
#include "support/text.h"

namespace manysuns {
namespace {

/// More changes than this in one look are a backlog.
constexpr std::size_t kMostNewFiles = 100;
/// A cell that looks cut short gets so many times as long to settle.
constexpr std::int64_t kDoubtFactor = 4;
constexpr std::int64_t kReadAgainNs = 1'000'000'000;
constexpr double kUsualSizeShare = 0.9;
constexpr auto kRecentMarks = static_cast<std::size_t>(2 * kMostUnsyncedCells);

std::int64_t look_period_ns(const FolderOptions& options) {
  return std::clamp<std::int64_t>(options.settle_ns / 5, 10'000'000, 200'000'000);
}

bool ends_its_line(const LoadedFile& file) {
  // In UTF-16, a zero follows.
  const std::size_t last = file.bytes.find_last_of("\r\n");
  return last != std::string::npos &&
         (last + 1 == file.bytes.size() || file.bytes.substr(last + 1) == std::string(1, '\0'));
}

}  // namespace

Inbox::Inbox(const FolderOptions& options, std::function<bool(const std::string&)> is_stored, const Log& log)
    : options_(options), is_stored_(std::move(is_stored)), watch_(options, log), reader_(options) {}

std::optional<InboxCell> Inbox::step(std::int64_t now_ns) {
  if (now_ns >= next_look_ns_) {
    const std::vector<FileChange> changes = watch_.look(now_ns);
    for (const FileChange& change : changes) note(change, now_ns, changes.size() > kMostNewFiles);
    next_look_ns_ = now_ns + look_period_ns(options_);
  }
  if (!watch_.trouble().empty()) return std::nullopt;
  for (const std::set<Turn>& turns : queues_) {
    if (turns.empty() || std::get<0>(*turns.begin()) > now_ns) continue;
    const std::string key = std::get<2>(*turns.begin());
    return deal_with(key, now_ns);
  }
  return std::nullopt;
}

std::int64_t Inbox::wake_ns() const {
  std::int64_t wake_ns = next_look_ns_;
  for (const std::set<Turn>& turns : queues_) {
    if (!turns.empty() && watch_.trouble().empty()) wake_ns = std::min(wake_ns, std::get<0>(*turns.begin()));
  }
  return wake_ns;
}

std::vector<Alarm> Inbox::alarms() const {
  if (!watch_.trouble().empty()) {
    return {{"folder_lost", fmt::format("The tester's folder {} cannot be read: {}. No cells are being sorted.",
                                        options_.folder, watch_.trouble())}};
  }
  if (!unread_.empty()) {
    return {{"folder_lost",
             fmt::format("{}. It is tried again, and {} for a verdict.", unread_.begin()->second,
                         unread_.size() > 1 ? counted(unread_.size(), "cell") + " wait" : "its cell waits")}};
  }
  if (stuck_.empty()) return {};
  return {{"file_open",
           fmt::format("The tester has not closed {}{}, so its cell has no verdict.", in_quotes(stuck_.begin()->second),
                       stuck_.size() > 1 ? " and " + counted(stuck_.size() - 1, "other file") : "")}};
}

void Inbox::note(const FileChange& change, std::int64_t now_ns, bool in_backlog) {
  const FileRole role = role_of(change.name, options_).value();
  Entry& entry = entries_[role.key];
  stuck_.erase(role.key);
  if (!change.stamp || change.stamp->written_ns / 1000 < options_.since_us) {
    entry.parts.erase(role.part);
    if (entry.parts.empty()) close(role.key);
    return;
  }
  unqueue(entry);
  entry.cell_id = role.cell_id;
  entry.parts[role.part] = {change.name, *change.stamp, true};
  entry.changed_ns = now_ns;
  entry.in_backlog = in_backlog;
  queue(role.key, entry, now_ns + options_.settle_ns);
}

void Inbox::queue(const std::string& key, Entry& entry, std::int64_t due_ns) {
  unqueue(entry);
  entry.turn = Turn{due_ns, entry.parts.begin()->second.stamp.written_ns, key};
  queues_.at(entry.in_backlog ? 1 : 0).insert(*entry.turn);
}

void Inbox::unqueue(Entry& entry) {
  if (const auto turn = std::exchange(entry.turn, std::nullopt)) queues_.at(entry.in_backlog ? 1 : 0).erase(*turn);
}

// A cell of several files is kept, since one of them may be written again.
void Inbox::close(const std::string& key) {
  Entry& entry = entries_.at(key);
  unqueue(entry);
  stuck_.erase(key);
  unread_.erase(key);
  for (auto& [place, part] : entry.parts) part.fresh = false;
  if (entry.parts.empty() || options_.patterns.size() < 2) entries_.erase(key);
}

bool Inbox::has_changed(const std::string& key, std::int64_t now_ns) {
  std::vector<FileChange> changes;
  for (const auto& [place, part] : entries_.at(key).parts) {
    if (auto change = watch_.look_at(part.name)) changes.push_back(std::move(*change));
  }
  for (const FileChange& change : changes) note(change, now_ns, false);
  return !changes.empty();
}

std::optional<std::int64_t> Inbox::held_until(const std::string& key, const Entry& entry, std::int64_t now_ns) {
  const std::int64_t last_ns = entry.changed_ns + options_.wait_ns;
  const std::int64_t again_ns = now_ns + std::max(options_.settle_ns / 2, look_period_ns(options_));
  // In a re-test, the old dark curve must not be taken with the new light one.
  const auto fresh = std::ranges::count_if(entry.parts, [](const auto& part) { return part.second.fresh; });
  if (fresh < std::ssize(options_.patterns) && now_ns < last_ns) return last_ns;
  for (const auto& [place, part] : entry.parts) {
    const Writer writer = watch_.writer_of(part.name);
    if (writer == Writer::kHasItOpen && now_ns >= last_ns) stuck_[key] = part.name;
    const bool may_be_open =
        writer == Writer::kSeemsToHaveItOpen || (writer == Writer::kUnknown && part.stamp.bytes == 0);
    if (writer == Writer::kHasItOpen || (may_be_open && now_ns < last_ns)) return again_ns;
  }
  return std::nullopt;
}

std::optional<InboxCell> Inbox::deal_with(const std::string& key, std::int64_t now_ns) {
  if (has_changed(key, now_ns)) return std::nullopt;
  Entry& entry = entries_.at(key);
  std::string stamps;
  for (const auto& [place, part] : entry.parts)
    stamps += fmt::format("{}/{}/{}/", part.name, part.stamp.bytes, part.stamp.written_ns);
  const std::string stamp_mark = short_hash(stamps);
  if (entry.in_backlog && is_known(stamp_mark)) {
    close(key);
  } else if (const auto again_ns = held_until(key, entry, now_ns)) {
    queue(key, entry, *again_ns);
  } else {
    return read(key, stamp_mark, now_ns);
  }
  return std::nullopt;
}

std::optional<InboxCell> Inbox::read(const std::string& key, const std::string& stamp_mark, std::int64_t now_ns) {
  std::vector<LoadedFile> files;
  std::vector<CellFile> facts;
  std::string contents = "contents/";
  std::int64_t bytes = 0;
  for (const auto& [place, part] : entries_.at(key).parts) {
    files.push_back(load_cell_file(options_.folder, part.name, part.stamp.written_ns / 1000));
    facts.push_back(files.back().facts);
    contents += fmt::format("{}/{}/", part.name, files.back().error.empty() ? facts.back().hash : stamp_mark);
    bytes += part.stamp.bytes;
  }
  if (has_changed(key, now_ns)) return std::nullopt;
  if (const auto failed = std::ranges::find_if(files, &LoadedFile::may_pass); failed != files.end()) {
    unread_[key] = failed->error;
    queue(key, entries_.at(key), now_ns + kReadAgainNs);
    return std::nullopt;
  }
  unread_.erase(key);
  const std::string content_mark = short_hash(contents);
  if (is_known(content_mark)) {
    close(key);
    return std::nullopt;
  }

  Entry& entry = entries_.at(key);
  const bool opened = std::ranges::all_of(files, &std::string::empty, &LoadedFile::error);
  const bool lines_ended = std::ranges::all_of(files, ends_its_line);
  const std::string missing = missing_files(entry);
  ReadCell read =
      missing.empty() ? reader_.read(std::move(files)) : ReadCell{{.fault = NotMeasured{Fault::kMissingFile, missing}}};
  const bool sound = read.iv.pmp_w.has_value();
  const bool cut_short = !sound || (usually_ends_its_line_ && !lines_ended) ||
                         static_cast<double>(bytes) < kUsualSizeShare * static_cast<double>(usual_bytes_);
  if (const std::int64_t sure_ns = entry.changed_ns + kDoubtFactor * options_.settle_ns;
      cut_short && now_ns < sure_ns) {
    queue(key, entry, sure_ns);
    return std::nullopt;
  }
  if (sound) {
    usual_bytes_ = bytes;
    usually_ends_its_line_ = lines_ended;
  }
  read.cell.files = std::move(facts);
  // One that could not be opened is tried again, once it changes or the station starts.
  const std::string& quick_mark = opened ? stamp_mark : content_mark;
  InboxCell found{{entry.cell_id, file_request_id(quick_mark, content_mark)}, std::move(read)};
  remember(content_mark);
  close(key);
  return found;
}

std::string Inbox::missing_files(const Entry& entry) const {
  std::vector<std::string> names;
  for (std::size_t place = 0; place < options_.patterns.size(); ++place) {
    std::string name = options_.patterns[place];
    if (!entry.parts.contains(place)) names.push_back(name.replace(name.find('*'), 1, entry.cell_id));
  }
  if (names.empty()) return {};
  return fmt::format("{} did not come within {:g} s", fmt::join(names, " and "),
                     1e-9 * static_cast<double>(options_.wait_ns));
}

void Inbox::remember(const std::string& mark) {
  recent_.insert(recent_order_.emplace_back(mark));
  if (recent_order_.size() <= kRecentMarks) return;
  recent_.erase(recent_order_.front());
  recent_order_.pop_front();
}

}  // namespace manysuns
