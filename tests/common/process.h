#pragma once

#include <sys/types.h>

#include <functional>
#include <string>
#include <vector>

#include "tests/common/helpers.h"

namespace manysuns::test {

using Arguments = std::vector<std::string>;

inline constexpr const char* kProgram = MANYSUNS_BUILD_DIR "/manysuns";

inline Arguments operator+(Arguments first, const Arguments& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

struct Finished {
  /// The exit status, or minus the signal.
  int status = 0;
  std::string out;
  std::string err;

  [[nodiscard]] std::vector<Json> json_lines() const;
};

/// A child process. It is killed, if need be, when this goes.
class Process {
 public:
  explicit Process(const Arguments& command);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  void signal(int number) const;
  /// Fails the test where the process has not ended within two minutes.
  Finished wait();
  [[nodiscard]] std::string out() const { return contents_of(folder_ / "out"); }
  [[nodiscard]] std::string err() const { return contents_of(folder_ / "err"); }
  [[nodiscard]] pid_t id() const { return id_; }

 private:
  TempFolder folder_;
  pid_t id_ = 0;
};

inline Finished run_command(const Arguments& command) { return Process(command).wait(); }
inline Finished run_manysuns(const Arguments& arguments) { return run_command(Arguments{kProgram} + arguments); }

/// Polls until the condition holds. False after a minute.
bool eventually(const std::function<bool()>& condition);

}  // namespace manysuns::test
