#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "store/database.h"

namespace manysuns {

/// The raw records of the latest cells. They have a file of their own, so that their bulk never slows a verdict's
/// commit, and so that deleting the file loses no result.
class FlashStore {
 public:
  FlashStore(const std::string& folder, Access access);

  /// Then drops the oldest records until no more than `most_bytes` are left.
  void add(std::int64_t seq, std::span<const std::uint32_t> words, std::int64_t most_bytes);
  std::optional<std::vector<std::uint32_t>> find(std::int64_t seq);
  /// Of the records that are kept, rising.
  std::vector<std::int64_t> seqs();
  /// Drops records that a loss of power has left without their result, since their numbers will be used again.
  void drop_after(std::int64_t seq);

 private:
  Database database_;
  Statement insert_;
  Statement drop_;
  std::int64_t end_byte_ = 0;
};

}  // namespace manysuns
