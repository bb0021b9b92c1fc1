#pragma once

#include <thread>

#include "pages/dashboard/board.h"

namespace manysuns {

/// Under systemd, asks for time while the station starts, says when the line is up, and then vouches for it for as long
/// as its heartbeat goes on. So a line that hangs is restarted, like one that dies. Elsewhere it does nothing.
class Watchdog {
 public:
  /// `board` must outlive this.
  explicit Watchdog(const Board& board);

 private:
  std::jthread thread_;
};

}  // namespace manysuns
