// Work without the GIL, in a process that may end at any time. Python does not wait for its daemon threads. It ends one
// that asks for the GIL again by a forced unwind, which aborts in a destructor, and `exit` then destroys static data.
#pragma once

#include <Python.h>

namespace manysuns::native {

/// Call it once, when the module is loaded.
void watch_for_exit();

/// While one exists, the end of the process waits for it, for a short time. Once that end has begun, a thread that
/// makes one sleeps for good.
class WorkInProgress {
 public:
  WorkInProgress();
  ~WorkInProgress();
  WorkInProgress(const WorkInProgress&) = delete;
  WorkInProgress& operator=(const WorkInProgress&) = delete;
};

/// Releases the GIL. A thread that cannot have it back, because Python is ending, sleeps for good.
class WithoutGil {
 public:
  WithoutGil();
  ~WithoutGil();
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;

  /// Takes the GIL for a moment, so that Ctrl-C can end a long call. Throws what the handler raises.
  void heed_signals();

 private:
  void release();
  void take_back();

  PyThreadState* state_ = nullptr;
};

}  // namespace manysuns::native
