#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ports/sockets/keys.h"
#include "ports/sockets/subscriber.h"
#include "support/json.h"

namespace manysuns::test {

/// A handler on a DEALER socket, so that it can have several requests open.
class ControlClient {
 public:
  explicit ControlClient(const std::string& endpoint, const std::string& server_key = "", const KeyPair& own_keys = {});
  ~ControlClient();
  ControlClient(const ControlClient&) = delete;
  ControlClient& operator=(const ControlClient&) = delete;

  void send(std::string_view body);
  std::optional<Json> try_receive(std::chrono::milliseconds timeout);
  /// Throws after a minute.
  Json receive();
  Json ask(const Json& request);

 private:
  struct Connection;
  std::unique_ptr<Connection> connection_;
};

inline Json measure(const std::string& name) {
  return {{"op", "measure"}, {"cell_id", name}, {"request_id", "r-" + name}};
}

/// The next message of a topic. Throws after a minute of silence.
Json next_of(Subscriber& feed, std::string_view topic);

}  // namespace manysuns::test
