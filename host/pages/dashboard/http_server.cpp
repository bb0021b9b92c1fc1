#include "pages/dashboard/http_server.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <atomic>

#include "line/scheduling.h"
#include "support/clock.h"

namespace manysuns {
namespace {

constexpr std::size_t kMostClients = 64;
constexpr int kHttpWorkers = 2;
constexpr std::size_t kMostHeadBytes = 32 << 10;
/// From the connection to the end of the request, and to the end of the answer.
constexpr std::int64_t kRequestNs = 5'000'000'000;
constexpr std::int64_t kExchangeNs = 15'000'000'000;

/// A request and its answer, in memory.
class Exchange : public httplib::Stream {
 public:
  Exchange(std::string_view request, std::string& answer) : request_(request), answer_(answer) {}

  [[nodiscard]] bool is_readable() const override { return true; }
  [[nodiscard]] bool is_writable() const override { return true; }
  ssize_t read(char* bytes, std::size_t size) override {
    const std::size_t count = request_.copy(bytes, size);
    request_.remove_prefix(count);
    return static_cast<ssize_t>(count);
  }
  ssize_t write(const char* bytes, std::size_t size) override {
    answer_.append(bytes, size);
    return static_cast<ssize_t>(size);
  }
  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  [[nodiscard]] socket_t socket() const override { return 0; }

 private:
  std::string_view request_;
  std::string& answer_;
};

}  // namespace

enum class Phase : std::uint8_t { kReading, kWorking, kWriting, kDone };

struct HttpServer::Client {
  explicit Client(int descriptor) : socket(descriptor) {}

  [[nodiscard]] bool gone(std::int64_t now_ns) const {
    return phase == Phase::kDone || now_ns - start_ns > (phase == Phase::kReading ? kRequestNs : kExchangeNs);
  }

  FileDescriptor socket;
  std::int64_t start_ns = monotonic_ns();
  /// While it is working, a worker owns the two texts.
  std::atomic<Phase> phase = Phase::kReading;
  std::string request;
  std::string answer;
};

HttpServer::HttpServer(std::string quick_request) : quick_request_(std::move(quick_request)) {}

HttpServer::~HttpServer() {
  for (std::jthread& thread : threads_) thread.request_stop();
  bell_.ring();
  threads_.clear();
  const FileDescriptor listener(svr_sock_.exchange(-1));
}

void HttpServer::start() {
  // The library leaves room for only five connections that wait.
  ::listen(svr_sock_, 128);
  fcntl(svr_sock_, F_SETFL, O_NONBLOCK);
  threads_.emplace_back([this](const std::stop_token& stop) { serve_sockets(stop); });
  for (int i = 0; i < kHttpWorkers; ++i) threads_.emplace_back([this](const std::stop_token& stop) { work(stop); });
}

void HttpServer::serve_sockets(const std::stop_token& stop) {
  yield_to_the_line();
  while (!stop.stop_requested()) {
    std::vector<pollfd> items{{bell_.descriptor(), POLLIN, 0}, {svr_sock_, POLLIN, 0}};
    for (const auto& client : clients_) {
      const Phase phase = client->phase;
      items.push_back({phase == Phase::kWorking ? -1 : client->socket.get(),
                       static_cast<short>(phase == Phase::kReading ? POLLIN : POLLOUT), 0});
    }
    poll(items.data(), items.size(), clients_.empty() ? -1 : 500);
    bell_.answer();
    auto item = items.begin() + 2;
    for (const auto& client : clients_) {
      if ((item++)->revents == 0) continue;
      if (client->phase == Phase::kReading) read_from(client);
      if (client->phase == Phase::kWriting) write_to(*client);
    }
    clients_.remove_if([now_ns = monotonic_ns()](const auto& client) { return client->gone(now_ns); });
    if (items[1].revents != 0) admit();
  }
}

void HttpServer::admit() {
  const int descriptor = accept4(svr_sock_, nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
  if (descriptor < 0) {
    // The connection stays in the queue while the process has no file left for it.
    if (errno == EMFILE || errno == ENFILE) bell_.wait(100);
    return;
  }
  // A newcomer is far more likely to be a real browser than the one that has dawdled longest.
  if (clients_.size() == kMostClients) {
    const auto dawdler =
        std::ranges::find_if(clients_, [](const auto& client) { return client->phase != Phase::kWorking; });
    clients_.erase(dawdler != clients_.end() ? dawdler : std::prev(clients_.end()));
  }
  clients_.push_back(std::make_shared<Client>(descriptor));
  read_from(clients_.back());
}

void HttpServer::read_from(const std::shared_ptr<Client>& client) {
  std::array<char, 8192> block{};
  const ssize_t count = recv(client->socket.get(), block.data(), block.size(), 0);
  if (count < 0 && errno == EAGAIN) return;
  if (count <= 0) {
    client->phase = Phase::kDone;
    return;
  }
  std::string& request = client->request;
  request.append(block.data(), static_cast<std::size_t>(count));
  if (request.size() > kMostHeadBytes) {
    client->answer = "HTTP/1.1 431 Request Header Fields Too Large\r\nContent-Length: 0\r\nConnection: close\r\n\r\n";
    client->phase = Phase::kWriting;
  } else if (request.find("\r\n\r\n") == std::string::npos) {
    return;
  } else if (request.starts_with(quick_request_)) {
    answer(*client);
  } else {
    client->phase = Phase::kWorking;
    const std::scoped_lock lock(mutex_);
    queue_.remove_if([](const auto& queued) { return queued.expired(); });
    queue_.push_back(client);
    queued_.notify_one();
  }
}

void HttpServer::write_to(Client& client) {
  const ssize_t count = send(client.socket.get(), client.answer.data(), client.answer.size(), MSG_NOSIGNAL);
  if (count > 0) client.answer.erase(0, static_cast<std::size_t>(count));
  if (client.answer.empty() || (count < 0 && errno != EAGAIN)) {
    // To close over unread bytes would reset the connection, and the client might lose the answer.
    std::array<char, 8192> rest{};
    recv(client.socket.get(), rest.data(), rest.size(), 0);
    client.phase = Phase::kDone;
  }
}

void HttpServer::work(const std::stop_token& stop) {
  yield_to_the_line();
  std::unique_lock lock(mutex_);
  while (queued_.wait(lock, stop, [this] { return !queue_.empty(); }) && !stop.stop_requested()) {
    std::shared_ptr<Client> client = queue_.front().lock();
    queue_.pop_front();
    lock.unlock();
    if (client) answer(*client);
    client.reset();
    bell_.ring();
    lock.lock();
  }
}

void HttpServer::answer(Client& client) {
  Exchange exchange(client.request, client.answer);
  bool closed = false;
  process_request(exchange, true, closed, [](httplib::Request& request) {
    // The library prefers Brotli, at its slowest level: ten times the cost of the page itself.
    const bool gzip = request.get_header_value("Accept-Encoding").find("gzip") != std::string::npos;
    request.headers.erase("Accept-Encoding");
    if (gzip) request.set_header("Accept-Encoding", "gzip");
    // A list of ranges would multiply a page.
    request.ranges.clear();
  });
  client.phase = Phase::kWriting;
}

}  // namespace manysuns
