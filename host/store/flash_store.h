#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "store/database.h"

namespace manysuns {

struct RawFlash {
  std::int64_t seq = 0;
  std::span<const std::uint32_t> words;
};

/// The raw records of the latest cells. They have a file of their own, so that deleting it loses no result.
class FlashStore {
 public:
  FlashStore(const std::string& folder, Access access);
  /// Deletes the file, which needs no room on the disk. No writer may have it open.
  static void remove(const std::string& folder);

  /// Renames a damaged file, and returns its new name. No writer may have it open.
  static std::string set_aside(const std::string& folder);

  void add(std::span<const RawFlash> flashes);
  std::optional<std::vector<std::uint32_t>> find(std::int64_t seq);
  /// Of the records that are kept, rising.
  std::vector<std::int64_t> seqs();
  /// Zero where there is none.
  std::int64_t last_seq();
  /// The size of all records.
  std::int64_t bytes();

  /// Drops the oldest records until no more than `most_bytes` are left, but no more than `most_records` of them.
  void drop_oldest(std::int64_t most_bytes, std::int64_t most_records);
  /// For records whose results are lost, since their numbers will be used again.
  void drop_after(std::int64_t seq);

  Database& database() { return database_; }

 private:
  std::int64_t end_byte();

  Database database_;
};

}  // namespace manysuns
