#pragma once

#include <map>
#include <optional>
#include <string>

#include "line/port.h"
#include "ports/sockets/station_sockets.h"

namespace manysuns {

/// The control socket and the feed, in JSON.
class ZeroMqPort : public Port {
 public:
  /// `sockets` must outlive this.
  explicit ZeroMqPort(StationSockets& sockets) : sockets_(sockets) {}

  [[nodiscard]] std::vector<int> descriptors() const override { return {sockets_.descriptor()}; }
  std::optional<Arrival> take() override;
  void reply(Ticket ticket, const Reply& reply) override;
  void publish_verdict(const Verdict& verdict, const CellResult& result) override;
  void publish_result(const Verdict& verdict, std::string_view as_stored) override;
  void publish_status(const Status& status) override;

 private:
  struct Open {
    ReturnAddress from;
    /// A verdict names its request. Any other reply can be matched only by its place, so it waits for its turn.
    bool in_turn = false;
    std::optional<std::string> reply;
  };

  void send_in_turn(const std::string& client);

  StationSockets& sockets_;
  std::map<Ticket, Open> open_;
  Ticket last_ticket_ = 0;
};

}  // namespace manysuns
