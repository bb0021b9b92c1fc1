#include "station/logger.h"

#include <utility>
#include <vector>

namespace manysuns {

Logger::Logger(Log write) : write_(std::move(write)), thread_([this] { write_all(); }) {}

Logger::~Logger() {
  closing_ = true;
  bell_.ring();
}

Log Logger::log() {
  return [this](const std::string& line) {
    constexpr int kMostLines = 1000;
    if (unwritten_ >= kMostLines) return;
    ++unwritten_;
    Entry* entry = std::make_unique<Entry>(Entry{line, newest_}).release();
    while (!newest_.compare_exchange_weak(entry->earlier, entry)) {
    }
    bell_.ring();
  };
}

void Logger::flush() {
  for (int left = unwritten_; left > 0; left = unwritten_) unwritten_.wait(left);
}

void Logger::write_all() {
  for (bool last_round = false; !last_round;) {
    bell_.wait();
    last_round = closing_;
    std::vector<std::unique_ptr<Entry>> entries;
    for (Entry* entry = newest_.exchange(nullptr); entry != nullptr; entry = entry->earlier)
      entries.emplace_back(entry);
    for (auto entry = entries.rbegin(); entry != entries.rend(); ++entry) write_((*entry)->line);
    unwritten_ -= static_cast<int>(entries.size());
    unwritten_.notify_all();
  }
}

}  // namespace manysuns
