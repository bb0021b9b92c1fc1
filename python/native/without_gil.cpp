#include "native/without_gil.h"

#include <pthread.h>
#include <pybind11/pybind11.h>

#include <atomic>
#include <chrono>
#include <optional>
#include <thread>

namespace manysuns::native {
namespace {

/// It has no destructor, so it outlives `exit`.
struct ExitWatch {
  std::atomic<int> working = 0;
  std::atomic<bool> exiting = false;
};

ExitWatch& exit_watch() {
  static ExitWatch watch;
  return watch;
}

[[noreturn]] void sleep_for_good() {
  while (true) std::this_thread::sleep_for(std::chrono::hours(1));
}

void begin_work() {
  ++exit_watch().working;
  if (!exit_watch().exiting) return;
  --exit_watch().working;
  sleep_for_good();
}

void wait_for_work() {
  // A read from a share that hangs must not hold the process.
  const auto latest = std::chrono::steady_clock::now() + std::chrono::seconds(5);
  exit_watch().exiting = true;
  while (exit_watch().working > 0 && std::chrono::steady_clock::now() < latest)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

}  // namespace

void watch_for_exit() {
  Py_AtExit(wait_for_work);
  // The threads that were at work do not exist in a forked child.
  pthread_atfork(nullptr, nullptr, [] { exit_watch().working = 0; });
}

WorkInProgress::WorkInProgress() { begin_work(); }
WorkInProgress::~WorkInProgress() { --exit_watch().working; }

WithoutGil::WithoutGil() { release(); }
WithoutGil::~WithoutGil() { take_back(); }

void WithoutGil::release() {
  ++exit_watch().working;
  state_ = PyEval_SaveThread();
}

void WithoutGil::take_back() {
  --exit_watch().working;
  try {
    PyEval_RestoreThread(state_);
  } catch (...) {
    // Only the forced unwind gets here, and leaving the handler would abort.
    sleep_for_good();
  }
}

void WithoutGil::heed_signals() {
  take_back();
  std::optional<pybind11::error_already_set> raised;
  if (PyErr_CheckSignals() != 0) raised.emplace();
  release();
  if (raised) throw pybind11::error_already_set(*raised);
}

}  // namespace manysuns::native
