#pragma once

#include <cstdlib>
#include <optional>
#include <string>

#include "cli/command.h"
#include "ports/sockets/mqtt.h"
#include "support/files.h"
#include "support/text.h"

namespace manysuns {

struct MqttFlags {
  std::string url;
  std::string password_path;
  std::string ca_path;

  void add(Command& command, const std::string& help) {
    command.heading = "MQTT";
    command.text("--mqtt URL", url, help + ": mqtt[s]://[USER@]HOST[:PORT][/PREFIX]");
    command.text("--mqtt-password-file FILE", password_path, "Holds the password (default: $MANYSUNS_MQTT_PASSWORD)");
    command.text("--mqtt-ca FILE", ca_path, "Certificates to trust for mqtts (default: the system's)");
    command.only_with("--mqtt", {"--mqtt-password-file", "--mqtt-ca"});
  }

  [[nodiscard]] std::optional<Broker> broker() const {
    if (url.empty()) return std::nullopt;
    Broker result = Broker::from_url(url);
    if (!ca_path.empty() && !result.tls) throw UsageError("--mqtt-ca needs a URL that starts with mqtts://");
    if (!ca_path.empty()) read_file(ca_path, 16 << 20);  // Names a missing file now, and not at each attempt.
    result.ca_path = ca_path;
    if (!password_path.empty()) {
      const std::string content = decode_text(read_file(password_path, 64 << 10), password_path).utf8;
      result.password = content.substr(0, content.find('\n'));
    } else if (const char* password = secure_getenv("MANYSUNS_MQTT_PASSWORD")) {
      result.password = password;
    }
    return result;
  }
};

}  // namespace manysuns
