#pragma once

#include <memory>
#include <string>
#include <vector>

#include "pages/dashboard/board.h"

namespace manysuns {

inline constexpr const char* kDefaultHttp = "127.0.0.1:7452";

struct DashboardOptions {
  /// HOST:PORT, where port 0 picks a free one. Empty for no dashboard.
  std::string address = kDefaultHttp;
  /// On loopback, it answers only to these names and loopback's own.
  std::vector<std::string> names;
};

class HttpServer;

/// A read-only web server beside a line: the dashboard, the reports of cells and lots, /metrics and /healthz. It reads
/// the board and the store on threads of its own, and never calls into the line.
class Dashboard {
 public:
  /// Throws where it cannot listen.
  Dashboard(const DashboardOptions& options, const std::string& folder, const Board& board);
  ~Dashboard();
  Dashboard(const Dashboard&) = delete;
  Dashboard& operator=(const Dashboard&) = delete;

  [[nodiscard]] const std::string& url() const { return url_; }

 private:
  std::unique_ptr<HttpServer> server_;
  std::string url_;
};

}  // namespace manysuns
