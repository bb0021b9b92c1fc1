#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ports/sockets/keys.h"
#include "support/log.h"

namespace manysuns {

inline constexpr std::array<std::string_view, 4> kTopics{"verdict", "result", "spc", "status"};

inline constexpr const char* kDefaultPublish = "tcp://127.0.0.1:7450";
inline constexpr const char* kDefaultControl = "tcp://127.0.0.1:7451";

/// A longer request gets an error. Past the second size ZeroMQ drops the connection before it has read the request.
inline constexpr std::size_t kMostRequestBytes = 16 << 10;
inline constexpr std::size_t kMostFrameBytes = 16 << 20;

struct Security {
  /// With keys, both sockets speak CURVE only.
  std::optional<KeyPair> keys;
  /// Where there are any, only these clients may connect.
  std::vector<std::string> client_keys;
};

/// The frames that lead a reply back to whoever asked.
using ReturnAddress = std::vector<std::string>;

struct RawRequest {
  ReturnAddress from;
  /// Empty where the request was too long.
  std::optional<std::string> body;
};

/// The publish and control sockets of a station. Nothing here ever waits for a peer. One thread may use them.
class StationSockets {
 public:
  /// `log` hears of clients that are refused, on a thread of its own.
  /// With `realtime_priority`, ZeroMQ's own threads run under SCHED_FIFO. It aborts where the system refuses that.
  explicit StationSockets(
      const Security& security, const Log& log = [](const std::string&) {}, std::optional<int> realtime_priority = {});
  ~StationSockets();
  StationSockets(const StationSockets&) = delete;
  StationSockets& operator=(const StationSockets&) = delete;

  /// Each returns the address that it got, which differs where the port was "*". Throws where it cannot.
  std::string bind_publish(const std::string& endpoint);
  std::string bind_control(const std::string& endpoint);

  void publish(std::string_view topic, std::string_view json);
  std::optional<RawRequest> take_request();
  void reply(const ReturnAddress& to, std::string_view json);

  /// Can be read when a request comes, provided that the last call on these sockets was an empty `take_request`.
  [[nodiscard]] int descriptor() const;

 private:
  struct Sockets;
  std::unique_ptr<Sockets> sockets_;
};

/// Whether only this machine can reach an endpoint that `bind_publish` or `bind_control` returned.
bool is_local(std::string_view endpoint);

}  // namespace manysuns
