#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <thread>

#include "line/handover.h"
#include "line/port.h"
#include "ports/modbus_server.h"
#include "ports/ticket_file.h"

namespace manysuns {

/// A sorter's PLC, on Modbus TCP. A thread of its own has the sockets and the registers, so no client reaches the
/// line's thread but with a new ticket, and no read sees half an answer.
class ModbusPort : public Port {
 public:
  /// `last_result` is the stored result of the last request that fits `kPlcRequestPattern`, or empty.
  ModbusPort(ModbusOptions options, std::unique_ptr<TicketFile> tickets, const std::string& last_result, Log log);
  /// Leaves a PLC half a second to read the last answer, and the state.
  ~ModbusPort() override;
  ModbusPort(const ModbusPort&) = delete;
  ModbusPort& operator=(const ModbusPort&) = delete;

  [[nodiscard]] const SocketAddress& address() const { return server_.address(); }

  [[nodiscard]] std::vector<int> descriptors() const override { return {asked_.bell().descriptor()}; }
  std::optional<Arrival> take() override;
  void reply(Ticket ticket, const Reply& reply) override;
  void publish_verdict(const Verdict& verdict, const CellResult& result) override;
  void publish_status(const Status& status) override;

 private:
  using News = std::function<void(PlcHandshake&)>;

  void serve(const PlcMemory& memory);
  void tell(const PlcAnswer& answer);

  ModbusServer server_;
  /// For the port's own thread.
  std::unique_ptr<TicketFile> tickets_;
  Handover<std::shared_ptr<std::pair<PlcJob, Arrival>>> asked_{PlcHandshake::kMostOpenJobs};
  Handover<News> news_{4 * PlcHandshake::kMostOpenJobs};
  std::atomic<PlcStatus> status_;
  /// For the line's thread: the jobs without an answer, by their serial.
  std::map<Ticket, PlcJob> open_;
  std::jthread thread_;
};

}  // namespace manysuns
