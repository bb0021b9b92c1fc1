#pragma once

#include <cstdint>
#include <list>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "ports/modbus_handshake.h"
#include "ports/sockets/address.h"
#include "support/files.h"
#include "support/log.h"

namespace manysuns {

struct ModbusOptions {
  /// HOST:PORT, or a port on loopback. Empty for none.
  std::string address;
  /// Where there are any, no others may connect.
  std::vector<Network> clients;
};

/// The sockets of Modbus TCP, for one thread.
///
/// libmodbus writes the replies. Its own reading would wait for the rest of a request, and it sleeps on a malformed
/// one. So requests are gathered here, and it sees only those that are whole and sound.
class ModbusServer {
 public:
  /// Listens at once.
  ModbusServer(ModbusOptions options, Log log);
  ~ModbusServer();
  ModbusServer(const ModbusServer&) = delete;
  ModbusServer& operator=(const ModbusServer&) = delete;

  /// Sleeps until a client wants something or `descriptor` can be read, and no longer than a moment.
  void wait(int descriptor);
  /// Answers those who have woken `wait`. It never waits for one.
  void serve(PlcHandshake& handshake);

  /// As bound, so with a number for a port of 0.
  [[nodiscard]] const SocketAddress& address() const { return address_; }
  [[nodiscard]] bool has_clients() const { return !clients_.empty(); }

 private:
  struct Client;
  struct Library;

  void admit();
  // These return whether the connection may stay.
  bool read_from(Client& client, PlcHandshake& handshake);
  bool answer(Client& client, std::span<const std::uint8_t> frame, PlcHandshake& handshake);

  ModbusOptions options_;
  Log log_;
  std::unique_ptr<Library> library_;
  FileDescriptor listener_;
  SocketAddress address_;
  bool newcomer_ = false;
  std::list<Client> clients_;
  std::set<std::string> refused_;
};

}  // namespace manysuns
