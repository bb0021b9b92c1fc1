#include "store/journal.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <filesystem>
#include <optional>

#include "store/disk_error.h"

namespace manysuns {
namespace {

// A record is the mark, the body's CRC-32 and the body as a text. Numbers have 8 bytes, the lowest first, and a text
// has its size before it. What follows the last sound record is torn, or left from an earlier round.
constexpr std::string_view kJournalMark = "MSJ1";
constexpr std::int64_t kJournalFileBytes = 128 << 10;
constexpr std::size_t kMostJournalBytes = 1 << 30;

struct JournalRecord {
  /// Tells which of two records of one cell is the later.
  std::int64_t number = 0;
  std::string folder_id;
  std::int64_t synced_seq = 0;
  /// Its seq is 0 in the record that stands alone in an empty journal.
  StoredCell cell;
};

void put(std::string& bytes, std::int64_t number) {
  for (unsigned shift = 0; shift < 64; shift += 8)
    bytes += static_cast<char>(static_cast<std::uint64_t>(number) >> shift);
}

void put(std::string& bytes, std::string_view text) {
  put(bytes, std::ssize(text));
  bytes += text;
}

std::int64_t take_number(std::string_view& bytes) {
  std::uint64_t number = 0;
  for (unsigned shift = 0; shift < 64 && !bytes.empty(); shift += 8, bytes.remove_prefix(1))
    number |= std::uint64_t{static_cast<unsigned char>(bytes.front())} << shift;
  return static_cast<std::int64_t>(number);
}

std::string_view take_text(std::string_view& bytes) {
  const auto size = static_cast<std::size_t>(take_number(bytes));
  const std::string_view text = bytes.substr(0, size);
  bytes.remove_prefix(text.size());
  return text;
}

std::int64_t checksum_of(std::string_view body) {
  return static_cast<std::int64_t>(crc32_z(1, reinterpret_cast<const Bytef*>(body.data()), body.size()));
}

std::string encode(std::int64_t number, std::string_view folder_id, std::int64_t synced_seq, const StoredCell& cell) {
  std::string body;
  for (const std::int64_t field : {number, synced_seq, cell.seq, cell.time_us, static_cast<std::int64_t>(cell.outcome)})
    put(body, field);
  for (const std::string_view field : std::initializer_list<std::string_view>{folder_id, cell.request_id, cell.lot,
                                                                              cell.bin, cell.verdict, cell.details})
    put(body, field);
  std::string bytes(kJournalMark);
  put(bytes, checksum_of(body));
  put(bytes, body);
  return bytes;
}

std::optional<JournalRecord> take_record(std::string_view& bytes) {
  if (!bytes.starts_with(kJournalMark)) return std::nullopt;
  bytes.remove_prefix(kJournalMark.size());
  const std::int64_t checksum = take_number(bytes);
  std::string_view body = take_text(bytes);
  if (body.empty() || checksum != checksum_of(body)) return std::nullopt;
  JournalRecord record;
  StoredCell& cell = record.cell;
  for (std::int64_t* field : {&record.number, &record.synced_seq, &cell.seq, &cell.time_us}) *field = take_number(body);
  cell.outcome = static_cast<Outcome>(take_number(body));
  for (std::string* field : {&record.folder_id, &cell.request_id, &cell.lot, &cell.bin, &cell.verdict, &cell.details})
    *field = take_text(body);
  return record;
}

std::string journal_path(const std::string& folder, int index) {
  return std::filesystem::path(folder) / fmt::format("results.journal-{}", index);
}

[[noreturn]] void fail_to(std::string_view action, const std::string& path) {
  if (means_disk_full(errno)) throw DiskFull(path);
  fail("{}: cannot {} it: {}", path, action, system_error_text());
}

}  // namespace

JournalContents read_journal(const std::string& folder) {
  std::vector<JournalRecord> records;
  for (const int index : {0, 1}) {
    const std::string path = journal_path(folder, index);
    if (!std::filesystem::exists(path)) continue;
    const std::string content = read_file(path, kMostJournalBytes);
    std::string_view rest = content;
    while (auto record = take_record(rest)) records.push_back(std::move(*record));
  }
  std::ranges::sort(records, {}, &JournalRecord::number);
  JournalContents contents;
  for (JournalRecord& record : records) {
    contents.folder_id = record.folder_id;
    contents.synced_seq = std::max(contents.synced_seq, record.synced_seq);
    if (record.cell.seq > 0) contents.cells[record.cell.seq] = std::move(record.cell);
  }
  return contents;
}

Journal::File::File(std::string file_path)
    : path(std::move(file_path)), descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0644)) {
  if (descriptor.get() < 0) fail_to("open", path);
}

Journal::Journal(const std::string& folder, std::string folder_id, std::int64_t synced_seq)
    : folder_id_(std::move(folder_id)), files_{File(journal_path(folder, 0)), File(journal_path(folder, 1))} {
  // Old cells must be gone for good before their numbers are used again.
  clear(synced_seq);
  const FileDescriptor directory(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  // Some file systems cannot sync a folder, and have no need to.
  if (fsync(directory.get()) != 0 && errno != EINVAL) fail_to("sync", folder);
}

void Journal::write(const StoredCell& cell, std::int64_t synced_seq) {
  if (files_.at(current_).end >= kJournalFileBytes && files_.at(1 - current_).last_seq <= synced_seq) {
    current_ = 1 - current_;
    files_.at(current_).end = 0;
  }
  File& file = files_.at(current_);
  const std::string bytes = encode(++records_, folder_id_, synced_seq, cell);
  // After a failure the next record goes to the same place, so no torn one ever hides it.
  for (std::int64_t done = 0; done < std::ssize(bytes);) {
    const ssize_t count = pwrite(file.descriptor.get(), bytes.data() + done, bytes.size() - done, file.end + done);
    if (count < 0 && errno != EINTR) fail_to("write", file.path);
    done += std::max<ssize_t>(count, 0);
  }
  // A file that was deleted still takes every write.
  if (struct stat status{}; fstat(file.descriptor.get(), &status) == 0 && status.st_nlink == 0) fail_as_gone(file.path);
  file.end += std::ssize(bytes);
  file.last_seq = std::max(file.last_seq, cell.seq);
  file.unsynced = true;
}

void Journal::sync() {
  for (File& file : files_) {
    if (std::exchange(file.unsynced, false) && fdatasync(file.descriptor.get()) != 0) fail_to("sync", file.path);
  }
}

void Journal::clear(std::int64_t synced_seq) {
  current_ = 0;
  for (File& file : files_) file.end = file.last_seq = 0;
  write({}, synced_seq);
  for (File& file : files_) {
    if (ftruncate(file.descriptor.get(), file.end) != 0) fail_to("shorten", file.path);
    file.unsynced = true;
  }
  sync();
}

}  // namespace manysuns
