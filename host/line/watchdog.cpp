#include "line/watchdog.h"

#include <systemd/sd-daemon.h>

#include <chrono>
#include <utility>

#include "support/clock.h"

namespace manysuns {

Watchdog::Watchdog(const Board& board) {
  if (sd_notify(0, "READY=1") <= 0) return;
  // On a thread of its own, since a busy systemd would make the sender wait.
  thread_ = std::jthread([&board](const std::stop_token& stop) {
    for (std::int64_t seen_ns = 0; !stop.stop_requested(); sleep_unless_stopped(stop, std::chrono::milliseconds(500))) {
      const std::int64_t beat_ns = board.heartbeat.get()->monotonic_ns;
      if (std::exchange(seen_ns, beat_ns) != beat_ns) sd_notify(0, "WATCHDOG=1");
    }
  });
}

}  // namespace manysuns
