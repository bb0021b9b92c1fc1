#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "store/database.h"

namespace manysuns {

/// What the followers of a line keep: the charts' limits, their signals, and how far MQTT has got. It is a file
/// of its own, so that no follower ever holds a lock that a verdict waits for.
class ChartStore {
 public:
  explicit ChartStore(const std::string& folder);

  std::optional<std::string> state(const std::string& name);
  /// Stores the state and the signals together, or neither.
  void save(const std::string& name, const std::string& state, const std::vector<std::string>& signals = {});

  /// Signals are numbered from 1.
  std::int64_t signal_count();
  std::vector<std::string> signals_after(std::int64_t number, std::int64_t most);

 private:
  Database database_;
};

}  // namespace manysuns
