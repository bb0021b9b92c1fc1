#include "ports/sockets/address.h"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cstring>

namespace manysuns {
namespace {

constexpr std::array<std::uint8_t, 16> kMappedIpv4{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF};
constexpr std::size_t kIpv4Start = 12;

std::optional<unsigned> whole_number_up_to(std::string_view text, unsigned most) {
  unsigned number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  const bool whole = error == std::errc() && end == text.data() + text.size();
  return whole && number <= most ? std::optional(number) : std::nullopt;
}

bool is_ipv4(const SocketAddress& address) {
  return std::equal(kMappedIpv4.begin(), kMappedIpv4.begin() + kIpv4Start, address.bytes.begin());
}

/// `call` is getsockname or getpeername.
SocketAddress address_by(decltype(getsockname)* call, int socket) {
  sockaddr_in6 any{};
  socklen_t size = sizeof any;
  call(socket, reinterpret_cast<sockaddr*>(&any), &size);
  SocketAddress address{.port = ntohs(any.sin6_port)};
  std::memcpy(address.bytes.data(), &any.sin6_addr, address.bytes.size());
  if (any.sin6_family != AF_INET) return address;
  sockaddr_in ipv4{};
  std::memcpy(&ipv4, &any, sizeof ipv4);
  address.bytes = kMappedIpv4;
  std::memcpy(&address.bytes[kIpv4Start], &ipv4.sin_addr, sizeof ipv4.sin_addr);
  return address;
}

}  // namespace

std::optional<HostAndPort> split_address(const std::string& address) {
  const std::size_t colon = address.rfind(':');
  if (colon == std::string::npos || colon == 0) return std::nullopt;
  const auto port = whole_number_up_to(std::string_view(address).substr(colon + 1), 65535);
  const std::size_t bracket = address.starts_with('[') && address[colon - 1] == ']' ? 1 : 0;
  if (!port || colon == 2 * bracket) return std::nullopt;
  return HostAndPort{address.substr(bracket, colon - 2 * bracket), static_cast<int>(*port)};
}

SocketAddress SocketAddress::own(int socket) { return address_by(getsockname, socket); }
SocketAddress SocketAddress::of_peer(int socket) { return address_by(getpeername, socket); }

std::string SocketAddress::host() const {
  std::array<char, INET6_ADDRSTRLEN> name{};
  inet_ntop(is_ipv4(*this) ? AF_INET : AF_INET6, &bytes.at(is_ipv4(*this) ? kIpv4Start : 0), name.data(), name.size());
  return name.data();
}

std::string SocketAddress::text() const {
  return is_ipv4(*this) ? fmt::format("{}:{}", host(), port) : fmt::format("[{}]:{}", host(), port);
}

bool SocketAddress::is_loopback() const { return is_ipv4(*this) ? bytes[kIpv4Start] == 127 : host() == "::1"; }

std::optional<Network> Network::parse(const std::string& text) {
  const std::size_t slash = text.find('/');
  const std::string host = text.substr(0, slash);
  Network network;
  network.bytes_ = kMappedIpv4;
  const bool ipv4 = inet_pton(AF_INET, host.c_str(), &network.bytes_[kIpv4Start]) == 1;
  if (!ipv4 && inet_pton(AF_INET6, host.c_str(), network.bytes_.data()) != 1) return std::nullopt;
  if (slash == std::string::npos) return network;
  const auto bits = whole_number_up_to(std::string_view(text).substr(slash + 1), ipv4 ? 32 : 128);
  if (!bits) return std::nullopt;
  network.prefix_bits_ = *bits + (ipv4 ? 96 : 0);
  return network;
}

bool Network::has(const SocketAddress& address) const {
  for (unsigned bit = 0; bit < prefix_bits_; ++bit) {
    if (((bytes_.at(bit / 8) ^ address.bytes.at(bit / 8)) & (0x80U >> (bit % 8))) != 0) return false;
  }
  return true;
}

}  // namespace manysuns
