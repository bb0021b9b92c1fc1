#include "net/station_sockets.h"

#include <zmq.hpp>
#include <zmq_addon.hpp>

#include <algorithm>
#include <array>
#include <iterator>

#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr int kLingerMs = 1000;
/// Messages held for one slow subscriber. Beyond them it loses some, and finds that out from `seq`.
constexpr int kFeedBacklog = 4000;
/// Requests and replies held for one client. A page of replay is large, so this bounds the memory.
constexpr int kRequestBacklog = 4;
constexpr int kReplyBacklog = 128;
constexpr std::size_t kMostAddressFrames = 8;

std::string listen_on(zmq::socket_t& socket, const std::string& endpoint, std::string_view flag) {
  try {
    socket.bind(endpoint);
  } catch (const zmq::error_t& error) {
    fail("cannot listen on {}: {}. Choose another with {}, in the form tcp://127.0.0.1:PORT", in_quotes(endpoint),
         error.what(), flag);
  }
  return socket.get(zmq::sockopt::last_endpoint);
}

void send(zmq::socket_t& socket, std::string_view frame, bool more) {
  const auto flags = more ? zmq::send_flags::dontwait | zmq::send_flags::sndmore : zmq::send_flags::dontwait;
  // PUB and ROUTER drop what they cannot deliver. The store has it, for a retry or a replay.
  std::ignore = socket.send(zmq::buffer(frame), flags);
}

}  // namespace

struct StationSockets::Sockets {
  /// Answers ZeroMQ's question whether a client may connect (RFC 27).
  void authenticate() {
    std::vector<zmq::message_t> frames;
    while (zmq::recv_multipart(gate, std::back_inserter(frames), zmq::recv_flags::dontwait)) {
      std::array<char, 41> key{};
      if (frames.size() > 6 && frames[6].size() == 32) zmq_z85_encode(key.data(), frames[6].data<std::uint8_t>(), 32);
      const bool known = std::ranges::find(client_keys, key.data()) != client_keys.end();
      const std::array<std::string_view, 6> answer{"1.0", frames.at(1).to_string_view(), known ? "200" : "400", "", "",
                                                   ""};
      for (const std::string_view& frame : answer) send(gate, frame, &frame != &answer.back());
      frames.clear();
    }
  }

  zmq::context_t context;
  zmq::socket_t gate{context, zmq::socket_type::rep};
  zmq::socket_t feed{context, zmq::socket_type::pub};
  zmq::socket_t control{context, zmq::socket_type::router};
  std::vector<std::string> client_keys;
  std::vector<zmq::pollitem_t> poll_items;
};

StationSockets::StationSockets(const Security& security) : sockets_(std::make_unique<Sockets>()) {
  sockets_->client_keys = security.client_keys;
  sockets_->gate.set(zmq::sockopt::linger, 0);
  if (!security.client_keys.empty()) sockets_->gate.bind("inproc://zeromq.zap.01");
  for (zmq::socket_t* socket : {&sockets_->feed, &sockets_->control}) {
    socket->set(zmq::sockopt::linger, kLingerMs);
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
  return listen_on(sockets_->feed, endpoint, "--publish");
}

std::string StationSockets::bind_control(const std::string& endpoint) {
  return listen_on(sockets_->control, endpoint, "--control");
}

void StationSockets::publish(std::string_view topic, std::string_view json) {
  send(sockets_->feed, topic, true);
  send(sockets_->feed, json, false);
}

std::optional<Request> StationSockets::take_request() {
  Request request;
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

void StationSockets::wait(const std::vector<int>& descriptors, std::chrono::milliseconds timeout) {
  std::vector<zmq::pollitem_t>& items = sockets_->poll_items;
  items = {{sockets_->gate.handle(), 0, ZMQ_POLLIN, 0}, {sockets_->control.handle(), 0, ZMQ_POLLIN, 0}};
  for (const int descriptor : descriptors) items.push_back({nullptr, descriptor, ZMQ_POLLIN, 0});
  // Being interrupted is as good as a timeout: the caller looks at everything anyway.
  zmq_poll(items.data(), static_cast<int>(items.size()), timeout.count());
  if (items.front().revents != 0) sockets_->authenticate();
}

bool is_local(std::string_view endpoint) {
  return endpoint.starts_with("tcp://127.") || endpoint.starts_with("tcp://[::1]") || endpoint.starts_with("ipc://");
}

}  // namespace manysuns
