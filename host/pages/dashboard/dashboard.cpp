#include "pages/dashboard/dashboard.h"

#include <algorithm>
#include <charconv>

#include "pages/dashboard/dashboard_pages.h"
#include "pages/dashboard/http_server.h"
#include "pages/dashboard/local_time.h"
#include "pages/dashboard/lot_report.h"
#include "pages/dashboard/metrics.h"
#include "support/embedded.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr const char* kHtml = "text/html; charset=utf-8";
constexpr const char* kText = "text/plain; charset=utf-8";
/// Well within the time that the server gives an exchange.
constexpr std::int64_t kReportPatienceNs = 10'000'000'000;

std::string without_port(const std::string& host) {
  return to_lower(host.starts_with('[') ? host.substr(0, host.find(']') + 1) : host.substr(0, host.rfind(':')));
}

bool names_loopback(const std::string& host) {
  const std::string name = without_port(host);
  return name == "localhost" || name == "[::1]" ||
         (name.starts_with("127.") && name.find_first_not_of("0123456789.") == std::string::npos);
}

/// Returns whether it has refused the request.
bool refuse(const DashboardOptions& options, const httplib::Request& request, httplib::Response& response) {
  // A page elsewhere can point a name of its own at loopback. Its requests then carry that name.
  const std::string host = request.get_header_value("Host");
  if (names_loopback(options.address) && !host.empty() && !names_loopback(host) &&
      std::ranges::count(options.names, without_port(host), without_port) == 0) {
    response.status = 403;
    response.set_content(
        fmt::format("This request's Host header is {}, and a dashboard on loopback answers only to localhost, so that "
                    "no web site can read it through a browser on its machine. Behind a proxy, start the station with "
                    "--http-host and that name, or have the proxy send \"Host: localhost\".\n",
                    in_quotes(host)),
        kText);
    return true;
  }
  if (request.method == "GET" || request.method == "HEAD") return false;
  response.status = 405;
  response.set_content("The dashboard is read-only.\n", kText);
  return true;
}

CellFilter filter_in(const httplib::Request& request) {
  CellFilter filter{.lot = request.get_param_value("lot")};
  for (const auto& [key, bound] : {std::pair("since", &filter.since_us), std::pair("until", &filter.until_us)}) {
    const std::string text = request.get_param_value(key);
    const auto time_us = text.empty() ? *bound : parse_local_time(text);
    if (!time_us) fail("{} is no time; write 2026-03-01T06:00.", in_quotes(text));
    *bound = *time_us;
  }
  return filter;
}

/// A page that says why, where `make` throws an Error.
httplib::Server::Handler side_route(const Board& board, std::string root,
                                    std::function<TitledBody(const httplib::Request&)> make) {
  return [&board, root = std::move(root), make = std::move(make)](const httplib::Request& request,
                                                                  httplib::Response& response) {
    TitledBody made;
    try {
      made = make(request);
    } catch (const Error& error) {
      response.status = 404;
      made = {"Nothing to show", element("h1", "Nothing to show") + element("p", error.what())};
    }
    response.set_content(side_page(board, made.title, made.body, root), kHtml);
  };
}

void add_routes(httplib::Server& http, const std::string& folder, const Board& board) {
  using httplib::Request;
  using httplib::Response;
  const auto line = std::make_shared<LinePage>(folder, board);
  http.Get("/", [line](const Request&, Response& response) { response.set_content(line->whole(), kHtml); });
  http.Get("/live", [line](const Request&, Response& response) { response.set_content(line->body().markup(), kHtml); });
  http.Get("/dashboard.js", [](const Request&, Response& response) {
    response.set_content(std::string(embedded_file("pages/dashboard/dashboard.js").value_or("")), "text/javascript");
  });
  http.Get(R"(/cell/(\d{1,15}))", side_route(board, "../", [folder](const Request& request) {
             return cell_body(folder, std::stoll(request.matches[1]));
           }));
  http.Get("/find", side_route(board, "./", [folder](const Request& request) {
             return TitledBody{"Find", found_cells_body(folder, std::string(trim(request.get_param_value("name"))))};
           }));
  http.Get("/lots",
           side_route(board, "./", [folder](const Request&) { return TitledBody{"Lots", lots_body(folder)}; }));
  http.Get("/report", side_route(board, "./", [folder, busy = std::make_shared<std::mutex>()](const Request& request) {
             // One worker must stay free for the line's page.
             const std::unique_lock lock(*busy, std::try_to_lock);
             if (!lock) fail("Another report is being made. Try again in some seconds.");
             return lot_report(folder, filter_in(request), kReportPatienceNs);
           }));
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

Dashboard::Dashboard(const DashboardOptions& options, const std::string& folder, const Board& board)
    : server_(std::make_unique<HttpServer>("GET /healthz ")) {
  const std::string& address = options.address;
  const std::size_t colon = address.rfind(':');
  const std::string host = address.substr(0, colon);
  int port = -1;
  const char* end = address.data() + address.size();
  if (colon == std::string::npos || host.empty() || std::from_chars(address.data() + colon + 1, end, port).ptr != end ||
      port < 0 || port > 65535) {
    fail("--http: {} is neither HOST:PORT nor off", in_quotes(address));
  }
  httplib::Server& http = *server_;
  // The library's default would let two stations share a port, and each get half of the requests.
  http.set_socket_options([](int socket) {
    const int on = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  });
  http.set_default_headers(
      {{"Content-Security-Policy",
        "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; img-src data:; "
        "form-action 'self'"},
       {"X-Content-Type-Options", "nosniff"},
       {"Cache-Control", "no-store"}});
  http.set_pre_routing_handler([options](const httplib::Request& request, httplib::Response& response) {
    using Handling = httplib::Server::HandlerResponse;
    return refuse(options, request, response) ? Handling::Handled : Handling::Unhandled;
  });
  add_routes(http, folder, board);

  const std::string bare_host = host.starts_with('[') ? host.substr(1, host.size() - 2) : host;
  port = port == 0 ? http.bind_to_any_port(bare_host) : (http.bind_to_port(bare_host, port) ? port : -1);
  if (port < 0) fail("cannot listen on {}. Choose another address with --http, or give --http off", in_quotes(address));
  url_ = fmt::format("http://{}:{}/", host, port);
  server_->start();
}

Dashboard::~Dashboard() = default;

}  // namespace manysuns
