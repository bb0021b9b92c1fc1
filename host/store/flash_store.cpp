#include "store/flash_store.h"

#include <cstring>
#include <filesystem>

namespace manysuns {
namespace {

constexpr Schema kFlashSchema{.application_id = 0x4D534631,  // "MSF1"
                              .version = 1,
                              .create_sql = R"(
  CREATE TABLE flashes (
    seq INTEGER PRIMARY KEY,
    start_byte INTEGER NOT NULL,  -- The size of all earlier records, so that the cap needs no sum.
    record BLOB NOT NULL))"};

}  // namespace

FlashStore::FlashStore(const std::string& folder, Access access)
    : database_(std::filesystem::path(folder) / "flashes.sqlite", kFlashSchema, access),
      insert_(database_, "INSERT INTO flashes VALUES (?, ?, ?)"),
      drop_(database_,
            "DELETE FROM flashes WHERE seq < "
            "coalesce((SELECT seq FROM flashes WHERE start_byte >= ?1 ORDER BY seq LIMIT 1), ?2 + 1)"),
      end_byte_(database_.integer("SELECT start_byte + length(record) FROM flashes ORDER BY seq DESC LIMIT 1")) {}

void FlashStore::add(std::int64_t seq, std::span<const std::uint32_t> words, std::int64_t most_bytes) {
  database_.execute("BEGIN");
  insert_.run(seq, end_byte_, std::as_bytes(words));
  end_byte_ += static_cast<std::int64_t>(words.size_bytes());
  drop_.run(end_byte_ - most_bytes, seq);
  database_.execute("COMMIT");
  database_.checkpoint_if_due();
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
