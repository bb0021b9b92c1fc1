// IP addresses, as users write them and as sockets give them.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

namespace manysuns {

struct HostAndPort {
  /// Without the brackets of IPv6.
  std::string host;
  int port = 0;
};

/// Empty for what is not HOST:PORT.
std::optional<HostAndPort> split_address(const std::string& address);

/// One end of a TCP socket. An IPv4 address is held as ::ffff:a.b.c.d.
struct SocketAddress {
  static SocketAddress own(int socket);
  static SocketAddress of_peer(int socket);

  [[nodiscard]] std::string host() const;
  /// As HOST:PORT.
  [[nodiscard]] std::string text() const;
  [[nodiscard]] bool is_loopback() const;

  std::array<std::uint8_t, 16> bytes{};
  int port = 0;
};

class Network {
 public:
  /// An address, or one with the length of its prefix, as in 10.0.0.0/24. Empty for anything else.
  static std::optional<Network> parse(const std::string& text);

  [[nodiscard]] bool has(const SocketAddress& address) const;

 private:
  std::array<std::uint8_t, 16> bytes_{};
  unsigned prefix_bits_ = 128;
};

}  // namespace manysuns
