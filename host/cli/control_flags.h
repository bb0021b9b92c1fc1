#pragma once

#include <string>

#include "cli/client_keys.h"
#include "ports/sockets/requester.h"
#include "ports/sockets/station_sockets.h"
#include "support/error.h"
#include "support/json.h"
#include "support/text.h"

namespace manysuns {

/// The flags of a command that asks a running station for something.
class ControlFlags {
 public:
  void add(Command& command) {
    command.text("--control ENDPOINT", control_, "The station's control socket");
    keys_.add(command);
  }

  /// Throws where the station refuses, or does not answer: then with `advice`.
  [[nodiscard]] Json ask(const Json& request, std::string_view advice) const {
    const auto text =
        ask_station(control_, to_text(request), std::chrono::seconds(5), keys_.server_key(), keys_.own_keys());
    if (!text) fail("no answer from {}: no station runs there, or the keys do not match. {}", control_, advice);
    Json reply = parse_foreign(*text);
    if (reply.is_object() && !reply.contains("error")) return reply;
    const std::string why = text_at(reply, "error");
    std::string lines;
    for (std::string_view rest = why; !rest.empty();) lines += (lines.empty() ? "" : "\n") + printable(take_line(rest));
    fail("the station refuses: {}", lines);
  }

 private:
  std::string control_ = kDefaultControl;
  ClientKeyFlags keys_;
};

}  // namespace manysuns
