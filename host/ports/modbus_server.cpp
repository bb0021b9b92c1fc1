#include "ports/modbus_server.h"

#include <fcntl.h>
#include <modbus.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>

#include <algorithm>
#include <thread>

#include "support/clock.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr std::size_t kMostPlcs = 16;
constexpr std::size_t kMostLoggedRefusals = 64;
/// After this, the start of a request must not be joined to whatever comes next.
constexpr std::int64_t kRestOfRequestNs = 2'000'000'000;
/// A transaction, a protocol and the length of the rest: a unit, a function and its data.
constexpr std::size_t kHeadBytes = 6;
/// From here on the holding registers repeat the input registers, for a PLC that lacks function 4.
constexpr std::size_t kMirrorAddress = 100;
constexpr std::size_t kHoldingCount = std::tuple_size_v<PlcHandshake::Holding>;
constexpr std::size_t kInputCount = std::tuple_size_v<PlcHandshake::Inputs>;

std::uint16_t word_at(std::span<const std::uint8_t> bytes, std::size_t at) {
  return static_cast<std::uint16_t>(bytes[at] << 8U | bytes[at + 1]);
}

/// `fields` has an address and a count.
ModbusException check_read(std::span<const std::uint8_t> fields, bool holding) {
  const std::size_t address = word_at(fields, 0);
  const std::size_t count = word_at(fields, 2);
  if (count == 0 || count > MODBUS_MAX_READ_REGISTERS) return ModbusException::kValue;
  const bool mirrored = holding && address >= kMirrorAddress;
  const std::size_t end = address + count - (mirrored ? kMirrorAddress : 0);
  return end <= (holding && !mirrored ? kHoldingCount : kInputCount) ? ModbusException::kNone
                                                                     : ModbusException::kAddress;
}

/// `fields` has an address, a count, a count of bytes and the words.
ModbusException write_registers(std::span<const std::uint8_t> fields, PlcHandshake& handshake) {
  const std::size_t count = fields.size() >= 5 ? word_at(fields, 2) : 0;
  if (count == 0 || fields.size() != 5 + 2 * count || fields[4] != 2 * count) return ModbusException::kValue;
  std::vector<std::uint16_t> words(count);
  for (std::size_t i = 0; i < count; ++i) words[i] = word_at(fields, 5 + 2 * i);
  return handshake.write(word_at(fields, 0), words);
}

/// `request` starts with the function. A read changes nothing, so it is only checked.
ModbusException carry_out(std::span<const std::uint8_t> request, PlcHandshake& handshake) {
  const auto fields = request.subspan(1);
  switch (request[0]) {
    case MODBUS_FC_READ_HOLDING_REGISTERS:
    case MODBUS_FC_READ_INPUT_REGISTERS:
      return fields.size() == 4 ? check_read(fields, request[0] == MODBUS_FC_READ_HOLDING_REGISTERS)
                                : ModbusException::kValue;
    case MODBUS_FC_WRITE_MULTIPLE_REGISTERS:
      return write_registers(fields, handshake);
    case MODBUS_FC_WRITE_AND_READ_REGISTERS: {
      const ModbusException refusal = fields.size() > 4 ? check_read(fields, true) : ModbusException::kValue;
      return refusal != ModbusException::kNone ? refusal : write_registers(fields.subspan(4), handshake);
    }
    default:
      return ModbusException::kFunction;
  }
}

/// Replies go out at once, and a peer that lost power is noticed within half a minute.
void tune_connection(int socket) {
  const std::array<std::array<int, 3>, 5> options{{{IPPROTO_TCP, TCP_NODELAY, 1},
                                                   {SOL_SOCKET, SO_KEEPALIVE, 1},
                                                   {IPPROTO_TCP, TCP_KEEPIDLE, 10},
                                                   {IPPROTO_TCP, TCP_KEEPINTVL, 5},
                                                   {IPPROTO_TCP, TCP_USER_TIMEOUT, 25'000}}};
  for (const auto& [level, name, value] : options) setsockopt(socket, level, name, &value, sizeof value);
}

}  // namespace

struct ModbusServer::Client {
  explicit Client(int descriptor) : socket(descriptor) {}

  FileDescriptor socket;
  bool woke = true;
  /// The start of a request, and since when the rest is awaited.
  std::vector<std::uint8_t> bytes;
  std::int64_t begun_ns = 0;
  /// Zero until its first request.
  std::int64_t heard_ns = 0;
  bool wrote_last = false;
};

struct ModbusServer::Library {
  explicit Library(const std::string& address) : context(nullptr, modbus_free) {
    const auto parts = split_address(address.find(':') == std::string::npos ? "127.0.0.1:" + address : address);
    if (!parts) fail("--modbus: {} is neither HOST:PORT nor a port", in_quotes(address));
    context.reset(
        modbus_new_tcp_pi(parts->host == "*" ? "0.0.0.0" : parts->host.c_str(), std::to_string(parts->port).c_str()));
    listener = context ? modbus_tcp_pi_listen(context.get(), 64) : -1;
    if (listener >= 0) return;
    // This is what the library makes of a name that it cannot look up.
    const std::string cause = errno == ECONNREFUSED ? "no such host" : system_error_text();
    fail("cannot listen for Modbus on {}: {}{}", in_quotes(address), cause,
         errno == EACCES ? ". A port below 1024 needs CAP_NET_BIND_SERVICE" : "");
  }

  std::unique_ptr<modbus_t, decltype(&modbus_free)> context;
  int listener = -1;
};

ModbusServer::ModbusServer(ModbusOptions options, Log log)
    : options_(std::move(options)),
      log_(std::move(log)),
      library_(std::make_unique<Library>(options_.address)),
      listener_(library_->listener),
      address_(SocketAddress::own(listener_.get())) {
  fcntl(listener_.get(), F_SETFL, O_NONBLOCK);
}

ModbusServer::~ModbusServer() = default;

void ModbusServer::wait(int descriptor) {
  std::vector<pollfd> items{{descriptor, POLLIN, 0}, {listener_.get(), POLLIN, 0}};
  for (const Client& client : clients_) items.push_back({client.socket.get(), POLLIN, 0});
  poll(items.data(), items.size(), 250);
  newcomer_ = items[1].revents != 0;
  auto item = items.begin() + 2;
  for (Client& client : clients_) client.woke = (item++)->revents != 0;
}

void ModbusServer::serve(PlcHandshake& handshake) {
  clients_.remove_if([&](Client& client) {
    if (client.woke && !read_from(client, handshake)) return true;
    return !client.bytes.empty() && monotonic_ns() - client.begun_ns > kRestOfRequestNs;
  });
  if (newcomer_) admit();
}

void ModbusServer::admit() {
  const Client& client =
      clients_.emplace_back(accept4(listener_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
  if (client.socket.get() < 0) {
    // The connection stays in the queue while the process has no file left for it.
    if (errno == EMFILE || errno == ENFILE) std::this_thread::sleep_for(std::chrono::milliseconds(5));
    return clients_.pop_back();
  }
  const SocketAddress peer = SocketAddress::of_peer(client.socket.get());
  if (!options_.clients.empty() &&
      std::ranges::none_of(options_.clients, [&](const Network& network) { return network.has(peer); })) {
    if (refused_.size() < kMostLoggedRefusals && refused_.insert(peer.host()).second)
      log_(fmt::format("Refused a Modbus client: {} is not among the --modbus-client addresses", peer.host()));
    return clients_.pop_back();
  }
  tune_connection(client.socket.get());
  if (clients_.size() <= kMostPlcs) return;
  // A PLC that comes back must find room beside its own dead connections, and no crowd may push it out.
  clients_.erase(std::ranges::min_element(clients_.begin(), std::prev(clients_.end()), {},
                                          [](const Client& c) { return std::pair(c.wrote_last, c.heard_ns); }));
}

bool ModbusServer::read_from(Client& client, PlcHandshake& handshake) {
  // No more than one longest request a turn, so that no client keeps another waiting.
  std::array<std::uint8_t, MODBUS_TCP_MAX_ADU_LENGTH> block{};
  const ssize_t count = recv(client.socket.get(), block.data(), block.size(), 0);
  if (count <= 0) return count < 0 && (errno == EAGAIN || errno == EINTR);
  std::vector<std::uint8_t>& bytes = client.bytes;
  if (bytes.empty()) client.begun_ns = monotonic_ns();
  bytes.insert(bytes.end(), block.begin(), block.begin() + count);
  while (bytes.size() >= kHeadBytes) {
    const std::size_t size = kHeadBytes + word_at(bytes, 4);
    // This is no Modbus, and nothing shows where the next request starts.
    if (word_at(bytes, 2) != 0 || size < kHeadBytes + 2 || size > block.size()) return false;
    if (bytes.size() < size) break;
    if (!answer(client, std::span(bytes).first(size), handshake)) return false;
    bytes.erase(bytes.begin(), bytes.begin() + static_cast<std::ptrdiff_t>(size));
    client.begun_ns = client.heard_ns = monotonic_ns();
  }
  return true;
}

// A client that leaves its replies unread loses its connection, once the socket has no room for another.
bool ModbusServer::answer(Client& client, std::span<const std::uint8_t> frame, PlcHandshake& handshake) {
  modbus_t* context = library_->context.get();
  modbus_set_socket(context, client.socket.get());
  const auto request = frame.subspan(kHeadBytes + 1);
  if (const ModbusException refusal = carry_out(request, handshake); refusal != ModbusException::kNone)
    return modbus_reply_exception(context, frame.data(), static_cast<unsigned>(refusal)) > 0;
  if (request[0] == MODBUS_FC_WRITE_MULTIPLE_REGISTERS || request[0] == MODBUS_FC_WRITE_AND_READ_REGISTERS) {
    for (Client& any : clients_) any.wrote_last = &any == &client;
  }
  PlcHandshake::Inputs inputs = handshake.inputs();
  std::array<std::uint16_t, kMirrorAddress + kInputCount> holding{};
  std::ranges::copy(handshake.holding(), holding.begin());
  std::ranges::copy(inputs, holding.begin() + kMirrorAddress);
  modbus_mapping_t registers{.nb_input_registers = static_cast<int>(inputs.size()),
                             .nb_registers = static_cast<int>(holding.size()),
                             .tab_input_registers = inputs.data(),
                             .tab_registers = holding.data()};
  return modbus_reply(context, frame.data(), static_cast<int>(frame.size()), &registers) > 0;
}

}  // namespace manysuns
