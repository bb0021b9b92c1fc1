#include "ports/sockets/subscriber.h"

#include <zmq.hpp>
#include <zmq_addon.hpp>

#include <algorithm>
#include <iterator>

#include "ports/sockets/client_socket.h"

namespace manysuns {

struct Subscriber::Connection {
  zmq::context_t context;
  zmq::socket_t socket{context, zmq::socket_type::sub};
  std::string endpoint;
  bool hears_status = false;
  std::chrono::milliseconds silence{};

  // A station that has lost power never closes its connection, but its status stops. ZeroMQ's own heartbeats cannot
  // serve: they time out while a slow reader's queue is full, and the library then aborts.
  void note_silence(std::chrono::milliseconds waited) {
    silence += waited;
    if (!hears_status || silence < std::chrono::seconds(5)) return;
    silence = {};
    // This fails where a refused handshake has ended the connection already.
    zmq_disconnect(socket.handle(), endpoint.c_str());
    socket.connect(endpoint);
  }
};

Subscriber::Subscriber(const std::string& endpoint, const std::vector<std::string>& topics,
                       const std::string& server_key, const std::optional<KeyPair>& own_keys)
    : connection_(std::make_unique<Connection>()) {
  zmq::socket_t& socket = connection_->socket;
  connection_->endpoint = endpoint;
  connection_->hears_status = topics.empty() || std::ranges::count(topics, "status") > 0;
  if (topics.empty()) socket.set(zmq::sockopt::subscribe, "");
  for (const std::string& topic : topics) socket.set(zmq::sockopt::subscribe, topic);
  connect_to_station(socket, endpoint, server_key, own_keys);
}

Subscriber::~Subscriber() = default;

std::optional<FeedMessage> Subscriber::receive(std::chrono::milliseconds timeout) {
  zmq::pollitem_t item{connection_->socket.handle(), 0, ZMQ_POLLIN, 0};
  std::vector<zmq::message_t> frames;
  if (zmq_poll(&item, 1, timeout.count()) <= 0 ||
      !zmq::recv_multipart(connection_->socket, std::back_inserter(frames))) {
    connection_->note_silence(timeout);
    return std::nullopt;
  }
  connection_->silence = {};
  return FeedMessage{frames.front().to_string(), frames.back().to_string()};
}

}  // namespace manysuns
