#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <thread>

#include "line/doorbell.h"
#include "support/log.h"

namespace manysuns {

/// Writes the log on a thread of its own, since it may go to a slow disk or to a pipe that no one reads.
class Logger {
 public:
  explicit Logger(Log write);
  /// Writes what is left.
  ~Logger();
  Logger(const Logger&) = delete;
  Logger& operator=(const Logger&) = delete;

  /// For any thread. It takes no lock, so no thread of low priority can hold up the line's through it. It drops lines
  /// once too many wait, and must not outlive this.
  [[nodiscard]] Log log();
  /// Waits until no line is left to write.
  void flush();

 private:
  struct Entry {
    std::string line;
    Entry* earlier = nullptr;
  };

  void write_all();

  Log write_;
  /// A stack. The writer takes all of it at once, so no entry is ever popped while another thread looks at it.
  std::atomic<Entry*> newest_ = nullptr;
  std::atomic<int> unwritten_ = 0;
  std::atomic<bool> closing_ = false;
  Doorbell bell_;
  std::jthread thread_;
};

}  // namespace manysuns
