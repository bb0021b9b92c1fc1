#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace manysuns::detail {

/// A list whose elements outlive `clear`, so that the memory they own serves the next cell.
template <class T>
class Pool {
 public:
  Pool() = default;
  ~Pool() = default;
  Pool(const Pool&) = default;
  Pool& operator=(const Pool&) = default;
  Pool(Pool&& other) noexcept : items_(std::move(other.items_)), size_(std::exchange(other.size_, 0)) {}
  Pool& operator=(Pool&& other) noexcept {
    items_.swap(other.items_);
    std::swap(size_, other.size_);
    return *this;
  }

  [[nodiscard]] const T* begin() const { return items_.data(); }
  [[nodiscard]] const T* end() const { return items_.data() + size_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }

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

}  // namespace manysuns::detail
