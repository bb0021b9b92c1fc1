#include "ports/sockets/station_sockets.h"

#include <sched.h>
#include <zmq.hpp>

#include <list>

#include "ports/sockets/endpoint.h"
#include "ports/sockets/gate.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr int kLingerMs = 1000;
constexpr int kTcpKeepAliveS = 30;
/// Messages held for one slow subscriber. Beyond them it loses some, and finds that out from `seq`.
constexpr int kFeedBacklog = 4000;
/// Requests and replies held for one client. A page of replay is large, so this bounds the memory.
constexpr int kRequestBacklog = 4;
constexpr int kReplyBacklog = 128;
constexpr std::size_t kMostAddressFrames = 8;

void send(zmq::socket_t& socket, std::string_view frame, bool more) {
  const auto flags = more ? zmq::send_flags::dontwait | zmq::send_flags::sndmore : zmq::send_flags::dontwait;
  // PUB and ROUTER drop what they cannot deliver. The store has it, for a retry or a replay.
  std::ignore = socket.send(zmq::buffer(frame), flags);
}

zmq::context_t context_with(std::optional<int> realtime_priority) {
  zmq::context_t context;
  if (realtime_priority) {
    context.set(zmq::ctxopt::thread_sched_policy, SCHED_FIFO);
    context.set(zmq::ctxopt::thread_priority, *realtime_priority);
  }
  return context;
}

}  // namespace

struct StationSockets::Sockets {
  explicit Sockets(std::optional<int> realtime_priority) : context(context_with(realtime_priority)) {}

  std::string listen_on(zmq::socket_t& socket, const std::string& endpoint, std::string_view flag) {
    try {
      claims.emplace_back(endpoint);
      socket.set(zmq::sockopt::ipv6, names_ipv6(endpoint));
      socket.bind(endpoint);
    } catch (const std::exception& error) {
      fail("cannot listen on {}: {}. Choose another with {}, in the form tcp://127.0.0.1:PORT", in_quotes(endpoint),
           error.what(), flag);
    }
    return socket.get(zmq::sockopt::last_endpoint);
  }

  std::list<IpcClaim> claims;
  zmq::context_t context;
  zmq::socket_t feed{context, zmq::socket_type::pub};
  zmq::socket_t control{context, zmq::socket_type::router};
  std::optional<Gate> gate;
};

StationSockets::StationSockets(const Security& security, const Log& log, std::optional<int> realtime_priority)
    : sockets_(std::make_unique<Sockets>(realtime_priority)) {
  if (security.keys)
    sockets_->gate.emplace(sockets_->context, std::array{&sockets_->feed, &sockets_->control}, security.client_keys,
                           log);
  for (zmq::socket_t* socket : {&sockets_->feed, &sockets_->control}) {
    socket->set(zmq::sockopt::linger, kLingerMs);
    // A peer that loses power never closes its connection, and would keep a file for ever.
    socket->set(zmq::sockopt::tcp_keepalive, 1);
    socket->set(zmq::sockopt::tcp_keepalive_idle, kTcpKeepAliveS);
    socket->set(zmq::sockopt::tcp_keepalive_intvl, kTcpKeepAliveS);
    if (!security.keys) continue;
    socket->set(zmq::sockopt::curve_server, 1);
    socket->set(zmq::sockopt::curve_secretkey, security.keys->secret_key);
  }
  sockets_->feed.set(zmq::sockopt::sndhwm, kFeedBacklog);
  sockets_->feed.set(zmq::sockopt::maxmsgsize, static_cast<std::int64_t>(kMostRequestBytes));
  sockets_->control.set(zmq::sockopt::rcvhwm, kRequestBacklog);
  sockets_->control.set(zmq::sockopt::sndhwm, kReplyBacklog);
  sockets_->control.set(zmq::sockopt::maxmsgsize, static_cast<std::int64_t>(kMostFrameBytes));
  // A handler that restarts under its old name takes over from its dead connection.
  sockets_->control.set(zmq::sockopt::router_handover, 1);
}

StationSockets::~StationSockets() = default;

std::string StationSockets::bind_publish(const std::string& endpoint) {
  return sockets_->listen_on(sockets_->feed, endpoint, "--publish");
}

std::string StationSockets::bind_control(const std::string& endpoint) {
  return sockets_->listen_on(sockets_->control, endpoint, "--control");
}

void StationSockets::publish(std::string_view topic, std::string_view json) {
  send(sockets_->feed, topic, true);
  send(sockets_->feed, json, false);
}

std::optional<RawRequest> StationSockets::take_request() {
  RawRequest request;
  zmq::message_t frame;
  if (!sockets_->control.recv(frame, zmq::recv_flags::dontwait)) return std::nullopt;
  while (frame.more()) {
    if (request.from.size() < kMostAddressFrames && frame.size() <= 255) request.from.push_back(frame.to_string());
    std::ignore = sockets_->control.recv(frame);
  }
  if (frame.size() <= kMostRequestBytes) request.body = frame.to_string();
  return request;
}

void StationSockets::reply(const ReturnAddress& to, std::string_view json) {
  for (const std::string& frame : to) send(sockets_->control, frame, true);
  send(sockets_->control, json, false);
}

int StationSockets::descriptor() const { return sockets_->control.get(zmq::sockopt::fd); }

bool is_local(std::string_view endpoint) {
  return endpoint.starts_with("tcp://127.") || endpoint.starts_with("tcp://[::1]") || endpoint.starts_with("ipc://");
}

}  // namespace manysuns
