// The stream type of the kernels: AMD's under Vitis, and a bounded stand-in where its header is absent.
#pragma once

#if __has_include(<hls_stream.h>) && !defined(MANYSUNS_STREAM_STAND_IN)
#include <hls_stream.h>
#else

#include <array>
#include <cstddef>
#include <functional>
#include <stdexcept>
#include <string>
#include <utility>

namespace hls {

/// Two deep, as a stream is by default in the fabric. Where the fabric would block for ever, this throws.
template <class T>
class stream {  // NOLINT(readability-identifier-naming): AMD's name.
 public:
  explicit stream(const char* name) : name_(name) {}

  /// The far end of the stream. It runs whenever a read would block, and is expected to write.
  void on_empty(std::function<void()> producer) { producer_ = std::move(producer); }

  T read() {
    if (size_ == 0 && producer_) producer_();
    if (size_ == 0) throw std::logic_error(std::string("deadlock: read from the empty stream ") + name_);
    --size_;
    return items_[std::exchange(head_, (head_ + 1) % kDepth)];
  }

  void write(const T& item) {
    if (size_ == kDepth) throw std::logic_error(std::string("deadlock: write to the full stream ") + name_);
    items_[(head_ + size_++) % kDepth] = item;
  }

  bool empty() const { return size_ == 0; }

 private:
  static constexpr std::size_t kDepth = 2;
  const char* name_;
  std::function<void()> producer_;
  std::array<T, kDepth> items_{};
  std::size_t head_ = 0;
  std::size_t size_ = 0;
};

}  // namespace hls
#endif
