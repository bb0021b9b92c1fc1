#include "store/flash_store.h"

#include <array>
#include <cstring>
#include <filesystem>

namespace manysuns {
namespace {

constexpr std::array kFlashFormats{R"(
  CREATE TABLE flashes (
    seq INTEGER PRIMARY KEY,
    start_byte INTEGER NOT NULL,  -- The size of all earlier records, so that the cap needs no sum.
    record BLOB NOT NULL))"};

constexpr Schema kFlashSchema{.application_id = 0x4D534631,  // "MSF1"
                              .formats = kFlashFormats,
                              .page_bytes = 16384,
                              .advice = "It holds only raw flashes. A station sets it aside, and starts a new one"};

std::string flashes_path(const std::string& folder) { return std::filesystem::path(folder) / "flashes.sqlite"; }

}  // namespace

FlashStore::FlashStore(const std::string& folder, Access access)
    : database_(flashes_path(folder), kFlashSchema, access) {}

void FlashStore::remove(const std::string& folder) {
  // The main file goes first: SQLite discards a log that it finds beside an empty file.
  std::error_code ignored;
  for (const char* ending : {"", "-wal", "-shm"}) std::filesystem::remove(flashes_path(folder) + ending, ignored);
}

std::string FlashStore::set_aside(const std::string& folder) {
  const std::string path = flashes_path(folder);
  std::error_code ignored;
  for (const char* ending : {"", "-wal"}) std::filesystem::rename(path + ending, path + ".damaged" + ending, ignored);
  remove(folder);
  return path + ".damaged";
}

std::int64_t FlashStore::end_byte() {
  return database_.integer("SELECT start_byte + length(record) FROM flashes ORDER BY seq DESC LIMIT 1");
}

std::int64_t FlashStore::bytes() {
  return end_byte() - database_.integer("SELECT start_byte FROM flashes ORDER BY seq LIMIT 1");
}

std::int64_t FlashStore::last_seq() { return database_.integer("SELECT max(seq) FROM flashes"); }

void FlashStore::add(std::span<const RawFlash> flashes) {
  Transaction transaction(database_);
  Statement insert(database_, "INSERT INTO flashes VALUES (?, ?, ?)");
  std::int64_t start_byte = end_byte();
  for (const RawFlash& flash : flashes) {
    insert.run(flash.seq, start_byte, Blob(flash.words));
    start_byte += static_cast<std::int64_t>(flash.words.size_bytes());
  }
  transaction.commit();
}

void FlashStore::drop_oldest(std::int64_t most_bytes, std::int64_t most_records) {
  const std::int64_t first_byte_kept = end_byte() - most_bytes;
  std::int64_t last_dropped = 0;
  Statement select(database_, "SELECT seq, start_byte FROM flashes ORDER BY seq LIMIT ?");
  for (auto rows = select.query(most_records); rows.next() && rows.integer(1) < first_byte_kept;)
    last_dropped = rows.integer(0);
  Statement(database_, "DELETE FROM flashes WHERE seq <= ?").run(last_dropped);
}

std::optional<std::vector<std::uint32_t>> FlashStore::find(std::int64_t seq) {
  Statement select(database_, "SELECT record FROM flashes WHERE seq = ?");
  auto rows = select.query(seq);
  if (!rows.next()) return std::nullopt;
  const std::string bytes = rows.bytes(0);
  std::vector<std::uint32_t> words(bytes.size() / 4);
  if (!words.empty()) std::memcpy(words.data(), bytes.data(), 4 * words.size());
  return words;
}

std::vector<std::int64_t> FlashStore::seqs() {
  Statement select(database_, "SELECT seq FROM flashes ORDER BY seq");
  std::vector<std::int64_t> all;
  for (auto rows = select.query(); rows.next();) all.push_back(rows.integer(0));
  return all;
}

void FlashStore::drop_after(std::int64_t seq) { Statement(database_, "DELETE FROM flashes WHERE seq > ?").run(seq); }

}  // namespace manysuns
