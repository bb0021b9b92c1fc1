#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ports/sockets/keys.h"

namespace manysuns {

struct FeedMessage {
  std::string topic;
  std::string json;
};

/// A client of a station's publish socket.
class Subscriber {
 public:
  /// No topics means all. With a `server_key` it speaks CURVE, under `own_keys` or else under new ones.
  Subscriber(const std::string& endpoint, const std::vector<std::string>& topics, const std::string& server_key = "",
             const std::optional<KeyPair>& own_keys = {});
  ~Subscriber();
  Subscriber(const Subscriber&) = delete;
  Subscriber& operator=(const Subscriber&) = delete;

  /// Empty once the time is up.
  std::optional<FeedMessage> receive(std::chrono::milliseconds timeout);

 private:
  struct Connection;
  std::unique_ptr<Connection> connection_;
};

}  // namespace manysuns
