#include "tests/common/control_client.h"

#include <zmq.hpp>

namespace manysuns::test {

struct ControlClient::Connection {
  zmq::context_t context;
  zmq::socket_t socket{context, zmq::socket_type::dealer};
};

ControlClient::ControlClient(const std::string& endpoint, const std::string& server_key, const KeyPair& own_keys)
    : connection_(std::make_unique<Connection>()) {
  zmq::socket_t& socket = connection_->socket;
  socket.set(zmq::sockopt::linger, 0);
  socket.set(zmq::sockopt::reconnect_ivl, 5);
  if (!server_key.empty()) {
    socket.set(zmq::sockopt::curve_serverkey, server_key);
    socket.set(zmq::sockopt::curve_publickey, own_keys.public_key);
    socket.set(zmq::sockopt::curve_secretkey, own_keys.secret_key);
  }
  socket.connect(endpoint);
}

ControlClient::~ControlClient() = default;

void ControlClient::send(std::string_view body) {
  connection_->socket.send(zmq::buffer(body), zmq::send_flags::dontwait);
}

std::optional<Json> ControlClient::try_receive(std::chrono::milliseconds timeout) {
  connection_->socket.set(zmq::sockopt::rcvtimeo, static_cast<int>(timeout.count()));
  zmq::message_t reply;
  if (!connection_->socket.recv(reply)) return std::nullopt;
  return Json::parse(reply.to_string_view());
}

Json ControlClient::receive() { return try_receive(std::chrono::minutes(1)).value(); }

Json ControlClient::ask(const Json& request) {
  send(to_text(request));
  return receive();
}

Json next_of(Subscriber& feed, std::string_view topic) {
  while (true) {
    const FeedMessage message = feed.receive(std::chrono::minutes(1)).value();
    if (message.topic == topic) return Json::parse(message.json);
  }
}

}  // namespace manysuns::test
