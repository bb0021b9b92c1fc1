#include "ports/sockets/requester.h"

#include "ports/sockets/client_socket.h"

namespace manysuns {

std::optional<std::string> ask_station(const std::string& endpoint, const std::string& request,
                                       std::chrono::milliseconds timeout, const std::string& server_key,
                                       const std::optional<KeyPair>& own_keys) {
  zmq::context_t context;
  zmq::socket_t socket(context, zmq::socket_type::req);
  socket.set(zmq::sockopt::sndtimeo, static_cast<int>(timeout.count()));
  socket.set(zmq::sockopt::rcvtimeo, static_cast<int>(timeout.count()));
  connect_to_station(socket, endpoint, server_key, own_keys);
  zmq::message_t reply;
  if (!socket.send(zmq::buffer(request)) || !socket.recv(reply)) return std::nullopt;
  return reply.to_string();
}

}  // namespace manysuns
