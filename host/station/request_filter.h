#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

namespace manysuns {

/// A Bloom filter of request ids: it never misses one that was added, and mistakes few others for such. So a new cell
/// need not wait for the disk to hear that it is no repeat. Any thread may use it, and none waits.
class RequestFilter {
 public:
  void add(std::string_view request_id) {
    for (const std::uint64_t bit : bits_of(request_id)) words_[bit / 64].fetch_or(1ULL << (bit % 64));
  }

  [[nodiscard]] bool may_have(std::string_view request_id) const {
    return std::ranges::all_of(bits_of(request_id),
                               [&](std::uint64_t bit) { return (words_[bit / 64] >> (bit % 64) & 1U) != 0; });
  }

 private:
  /// 4 MB. It mistakes 1 id in 1,400 when it holds a million, and 1 in 5 when it holds ten million.
  static constexpr std::uint64_t kBits = 1U << 25U;

  static std::array<std::uint64_t, 3> bits_of(std::string_view request_id) {
    const std::uint64_t hash = std::hash<std::string_view>()(request_id);
    const std::uint64_t step = hash >> 32U | 1U;
    return {hash % kBits, (hash + step) % kBits, (hash + 2 * step) % kBits};
  }

  std::vector<std::atomic<std::uint64_t>> words_ = std::vector<std::atomic<std::uint64_t>>(kBits / 64);
};

}  // namespace manysuns
