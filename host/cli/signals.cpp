#include "cli/signals.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <array>
#include <optional>

#include "support/clock.h"
#include "support/error.h"

namespace manysuns {
namespace {

/// Longer than MQTT and a PLC are given at the end.
constexpr std::int64_t kExitPatienceNs = 6'000'000'000;

sigset_t station_signals() {
  sigset_t set;
  sigemptyset(&set);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) sigaddset(&set, signal);
  return set;
}

[[noreturn]] void leave_at_once(bool success) {
  constexpr std::string_view kWhy = "manysuns: ending without waiting any longer for a folder, a broker or an output\n";
  if (pollfd errors{STDERR_FILENO, POLLOUT, 0}; poll(&errors, 1, 0) == 1)
    std::ignore = write(STDERR_FILENO, kWhy.data(), kWhy.size());
  _exit(success ? 0 : 1);
}

}  // namespace

struct Signals::Pipe {
  Pipe() {
    if (pipe2(ends.data(), O_NONBLOCK | O_CLOEXEC) != 0) fail("cannot watch for signals: {}", system_error_text());
  }
  std::array<int, 2> ends{};
};

Signals::Signals() : Signals(Pipe()) {}

Signals::Signals(const Pipe& pipe)
    : set_(station_signals()),
      from_system_(signalfd(-1, &set_, SFD_NONBLOCK | SFD_CLOEXEC)),
      for_line_(pipe.ends[0]),
      to_line_(pipe.ends[1]) {
  if (from_system_.get() < 0) fail("cannot watch for signals: {}", system_error_text());
  pthread_sigmask(SIG_BLOCK, &set_, nullptr);
  // A closed pipe or a quota must come back as an error with a cause, and not end the process.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  thread_ = std::jthread([this](const std::stop_token& stop) { watch(stop); });
}

Signals::~Signals() {
  thread_.request_stop();
  bell_.ring();
}

void Signals::enter(Phase phase) {
  phase_ = phase;
  if (phase == Phase::kFinished) pthread_sigmask(SIG_UNBLOCK, &set_, nullptr);
}

void Signals::watch(const std::stop_token& stop) {
  constexpr int kLookMs = 100;
  std::optional<std::int64_t> waiting_since_ns;
  while (!stop.stop_requested()) {
    std::array<pollfd, 2> items{{{from_system_.get(), POLLIN, 0}, {bell_.descriptor(), POLLIN, 0}}};
    poll(items.data(), items.size(), waiting_since_ns ? kLookMs : -1);
    for (signalfd_siginfo signal{}; read(from_system_.get(), &signal, sizeof signal) == sizeof signal;) {
      std::ignore = write(to_line_.get(), &signal, sizeof signal);
      if (signal.ssi_signo != SIGHUP && !waiting_since_ns) waiting_since_ns = monotonic_ns();
    }
    if (!waiting_since_ns) continue;
    if (phase_ == Phase::kRunning) waiting_since_ns = monotonic_ns();
    if (monotonic_ns() - *waiting_since_ns > kExitPatienceNs) leave_at_once(phase_ == Phase::kFinished);
  }
}

}  // namespace manysuns
