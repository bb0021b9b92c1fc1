#pragma once

#include "tests/common/control_client.h"
#include "tests/common/process.h"

namespace manysuns::test {

/// A data folder and two sockets that are one test's alone.
struct StationPlace {
  TempFolder folder;
  std::string data = folder / "data";
  std::string publish = "ipc://" + folder / "publish";
  std::string control = "ipc://" + folder / "control";

  [[nodiscard]] Arguments run(const Arguments& flags) const {
    return Arguments{kProgram, "run", "--data", data, "--publish", publish, "--control", control, "--http", "off"} +
           flags;
  }
  [[nodiscard]] std::vector<Json> stored(const Arguments& flags = {}) const {
    return run_manysuns(Arguments{"export", "--data", data} + flags).json_lines();
  }
};

}  // namespace manysuns::test
