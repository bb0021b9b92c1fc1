#pragma once

#include <atomic>
#include <csignal>
#include <cstdint>
#include <thread>

#include "line/doorbell.h"
#include "support/files.h"

namespace manysuns {

/// Turns Ctrl-C, SIGTERM and SIGHUP into something to read. Make it before any thread, so that all inherit its mask.
///
/// A running line always gets the time to finish its cells. Before and after that, the process may hang on a share or
/// on an output that no one reads, so a signal to stop then ends it within seconds.
class Signals {
 public:
  enum class Phase : std::uint8_t { kStarting, kRunning, kFinished, kFailed };

  Signals();
  ~Signals();
  Signals(const Signals&) = delete;
  Signals& operator=(const Signals&) = delete;

  /// Once the line has ended, a further signal ends the process as usual.
  void enter(Phase phase);

  /// It reads like a signalfd.
  [[nodiscard]] int descriptor() const { return for_line_.get(); }

 private:
  struct Pipe;
  explicit Signals(const Pipe& pipe);
  void watch(const std::stop_token& stop);

  sigset_t set_{};
  FileDescriptor from_system_;
  FileDescriptor for_line_;
  FileDescriptor to_line_;
  std::atomic<Phase> phase_ = Phase::kStarting;
  Doorbell bell_;
  std::jthread thread_;
};

}  // namespace manysuns
