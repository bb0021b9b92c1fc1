#pragma once

#include <zmq.hpp>

#include <optional>
#include <string>

#include "ports/sockets/endpoint.h"
#include "ports/sockets/keys.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {

/// With a `server_key` it speaks CURVE, under `own_keys` or else under new ones.
inline void connect_to_station(zmq::socket_t& socket, const std::string& endpoint, const std::string& server_key,
                               const std::optional<KeyPair>& own_keys) {
  socket.set(zmq::sockopt::linger, 0);
  socket.set(zmq::sockopt::handshake_ivl, 5000);
  socket.set(zmq::sockopt::connect_timeout, 5000);
  socket.set(zmq::sockopt::ipv6, names_ipv6(endpoint));
  if (!server_key.empty()) {
    const KeyPair keys = own_keys ? *own_keys : new_keys();
    socket.set(zmq::sockopt::curve_serverkey, server_key);
    socket.set(zmq::sockopt::curve_publickey, keys.public_key);
    socket.set(zmq::sockopt::curve_secretkey, keys.secret_key);
  }
  try {
    socket.connect(endpoint);
  } catch (const zmq::error_t& error) {
    fail("cannot connect to {}: {}. Write it in the form tcp://HOST:PORT", in_quotes(endpoint), error.what());
  }
}

}  // namespace manysuns
