#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace manysuns {

/// A list whose elements outlive `clear`, so that the memory they own serves the next cell.
template <class T>
class Pool {
 public:
  void clear() { size_ = 0; }

  /// The new element holds whatever its last use left in it.
  T& add() {
    if (size_ == items_.size()) items_.emplace_back();
    return items_[size_++];
  }
  void remove_last() { --size_; }

  [[nodiscard]] std::span<T> items() { return {items_.data(), size_}; }
  [[nodiscard]] std::span<const T> items() const { return {items_.data(), size_}; }

 private:
  std::vector<T> items_;
  std::size_t size_ = 0;
};

}  // namespace manysuns
