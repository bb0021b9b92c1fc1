#pragma once

#include <string>
#include <vector>

#include "line/board.h"
#include "line/follower.h"
#include "store/chart_store.h"

namespace manysuns {

/// The note in the result store that holds the seq at which the charts' baseline starts. Writing it resets them.
inline constexpr const char* kBaselineNote = "spc_baseline_seq";

/// Charts the cells of a line as they are stored, on a thread of its own.
class ProcessControl {
 public:
  ProcessControl(const std::string& folder, spc::MonitorOptions options, Board& board, Follower::Log log);

  Follower& follower() { return follower_; }

 private:
  void visit(const StoredCell& cell);
  spc::Monitor restore();
  std::int64_t baseline_seq();
  void read_signals();
  void show();

  spc::MonitorOptions options_;
  Board& board_;
  ResultStore results_;
  ChartStore charts_;
  spc::Monitor monitor_;
  std::vector<std::string> latest_signals_;
  std::int64_t signal_count_ = 0;
  Follower follower_;
};

}  // namespace manysuns
