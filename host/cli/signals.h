#pragma once

#include <sys/signalfd.h>

#include <csignal>

#include "support/error.h"
#include "support/files.h"

namespace manysuns {

/// Turns Ctrl-C, SIGTERM and SIGHUP into something to read. Make it before any thread, so that all inherit its mask.
class Signals {
 public:
  Signals() : set_(make_set()), descriptor_(signalfd(-1, &set_, SFD_NONBLOCK | SFD_CLOEXEC)) {
    if (descriptor_.get() < 0) fail("cannot watch for signals: {}", system_error_text());
    pthread_sigmask(SIG_BLOCK, &set_, nullptr);
    // A closed pipe or a quota must come back as an error with a cause, and not end the process.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
  }

  /// From now on a signal ends the process as usual.
  void release() const { pthread_sigmask(SIG_UNBLOCK, &set_, nullptr); }

  [[nodiscard]] int descriptor() const { return descriptor_.get(); }

 private:
  static sigset_t make_set() {
    sigset_t set;
    sigemptyset(&set);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) sigaddset(&set, signal);
    return set;
  }

  sigset_t set_;
  FileDescriptor descriptor_;
};

}  // namespace manysuns
