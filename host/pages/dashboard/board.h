#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "quality/charts/monitor.h"
#include "support/latest.h"

namespace manysuns {

struct Heartbeat {
  std::string status;
  std::int64_t monotonic_ns = 0;
};

struct ProcessView {
  spc::MonitorState charts;
  /// Oldest first.
  std::vector<std::string> signals;
  std::int64_t signal_count = 0;
};

/// Where a line and its charts leave their news, for all who show it.
struct Board {
  Latest<Heartbeat> heartbeat;
  Latest<ProcessView> process;
};

}  // namespace manysuns
