#include "web/dashboard.h"

#include <httplib.h>

#include <charconv>
#include <thread>

#include "line/scheduling.h"
#include "support/clock.h"
#include "support/embedded.h"
#include "support/error.h"
#include "support/text.h"
#include "web/dashboard_pages.h"
#include "web/metrics.h"

namespace manysuns {
namespace {

constexpr const char* kHtml = "text/html; charset=utf-8";
constexpr const char* kText = "text/plain; charset=utf-8";

bool names_loopback(const std::string& host) {
  const std::string name = host.starts_with('[') ? host.substr(0, host.find(']') + 1) : host.substr(0, host.rfind(':'));
  return name == "localhost" || name == "[::1]" ||
         (name.starts_with("127.") && name.find_first_not_of("0123456789.") == std::string::npos);
}

void add_routes(httplib::Server& http, const std::string& folder, const Board& board) {
  using httplib::Request;
  using httplib::Response;
  http.Get("/", [folder, &board](const Request&, Response& response) {
    response.set_content(dashboard_page(folder, board), kHtml);
  });
  http.Get("/live", [folder, &board](const Request&, Response& response) {
    response.set_content(dashboard_body(folder, board).markup(), kHtml);
  });
  http.Get("/dashboard.js", [](const Request&, Response& response) {
    response.set_content(std::string(embedded_file("web/dashboard.js").value_or("")), "text/javascript");
  });
  http.Get(R"(/cell/(\d{1,15}))", [folder](const Request& request, Response& response) {
    try {
      response.set_content(cell_page(folder, std::stoll(request.matches[1])), kHtml);
    } catch (const Error& error) {
      response.status = 404;
      response.set_content(page("No such cell", element("p", error.what())), kHtml);
    }
  });
  http.Get("/metrics", [&board](const Request&, Response& response) {
    response.set_content(metrics_text(latest_status(board), *board.process.get()), "text/plain; version=0.0.4");
  });
  http.Get("/healthz", [&board](const Request&, Response& response) {
    const std::string state = text_at(latest_status(board), "state");
    response.status = state == "running" ? 200 : 503;
    response.set_content(state + '\n', kText);
  });
}

}  // namespace

struct Dashboard::Server {
  httplib::Server http;
  std::thread thread;
};

Dashboard::Dashboard(const std::string& address, const std::string& folder, const Board& board)
    : server_(std::make_unique<Server>()) {
  const std::size_t colon = address.rfind(':');
  const std::string host = address.substr(0, colon);
  int port = -1;
  const char* end = address.data() + address.size();
  if (colon == std::string::npos || host.empty() || std::from_chars(address.data() + colon + 1, end, port).ptr != end ||
      port < 0 || port > 65535) {
    fail("--http: {} is neither HOST:PORT nor off", in_quotes(address));
  }
  httplib::Server& http = server_->http;
  http.new_task_queue = [] { return new httplib::ThreadPool(4); };
  // The library's default would let two stations share a port, and each get half of the requests.
  http.set_socket_options([](int socket) {
    const int on = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  });
  http.set_keep_alive_max_count(1)
      .set_keep_alive_timeout(1)
      .set_read_timeout(2)
      .set_write_timeout(2)
      .set_payload_max_length(1024);
  http.set_default_headers(
      {{"Content-Security-Policy",
        "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; img-src data:"},
       {"X-Content-Type-Options", "nosniff"},
       {"Cache-Control", "no-store"}});
  // A page elsewhere can point a name of its own at loopback. Its requests then carry that name.
  http.set_pre_routing_handler(
      [local = names_loopback(address)](const httplib::Request& request, httplib::Response& response) {
        const bool foreign = local && request.has_header("Host") && !names_loopback(request.get_header_value("Host"));
        if (!foreign && (request.method == "GET" || request.method == "HEAD"))
          return httplib::Server::HandlerResponse::Unhandled;
        response.status = foreign ? 403 : 405;
        return httplib::Server::HandlerResponse::Handled;
      });
  add_routes(http, folder, board);

  const std::string bare_host = host.starts_with('[') ? host.substr(1, host.size() - 2) : host;
  port = port == 0 ? http.bind_to_any_port(bare_host) : (http.bind_to_port(bare_host, port) ? port : -1);
  if (port < 0) fail("cannot listen on {}. Choose another address with --http, or give --http off", in_quotes(address));
  url_ = fmt::format("http://{}:{}/", host, port);
  server_->thread = std::thread([&http] {
    yield_to_the_line();
    http.listen_after_bind();
  });
  // Until it runs, the server would miss a request to stop.
  while (!http.is_running()) std::this_thread::yield();
}

Dashboard::~Dashboard() {
  server_->http.stop();
  server_->thread.join();
}

}  // namespace manysuns
