#pragma once

#include <memory>
#include <string>

#include "line/board.h"

namespace manysuns {

inline constexpr const char* kDefaultHttp = "127.0.0.1:7452";

/// A read-only web server beside a line: the dashboard, each recent cell's report, /metrics and /healthz. It reads
/// the board and the store on threads of its own, and never calls into the line.
class Dashboard {
 public:
  /// `address` is HOST:PORT, where port 0 picks a free one. Throws where it cannot listen.
  Dashboard(const std::string& address, const std::string& folder, const Board& board);
  ~Dashboard();
  Dashboard(const Dashboard&) = delete;
  Dashboard& operator=(const Dashboard&) = delete;

  [[nodiscard]] const std::string& url() const { return url_; }

 private:
  struct Server;
  std::unique_ptr<Server> server_;
  std::string url_;
};

}  // namespace manysuns
