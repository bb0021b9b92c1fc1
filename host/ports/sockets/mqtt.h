#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <stop_token>
#include <string>

#include "support/error.h"

namespace manysuns {

struct Broker {
  /// From mqtt://[USER@]HOST[:PORT][/PREFIX], or mqtts:// for TLS. Throws where the URL holds a password.
  static Broker from_url(const std::string& url);

  /// PREFIX/STATION/KIND. Characters of the name that MQTT gives a meaning are written as %XX.
  [[nodiscard]] std::string topic(const std::string& station, const std::string& kind) const;
  /// Without the user.
  [[nodiscard]] std::string name() const;

  std::string host;
  int port = 0;
  bool tls = false;
  std::string user;
  std::string prefix;
  std::string password;
  /// Empty means the system's certificates.
  std::string ca_path;
};

/// The broker will not take a message, though the connection is sound.
class MqttRefusal : public Error {
 public:
  using Error::Error;
};

/// What a broker publishes when a connection breaks.
struct MqttWill {
  /// Always the same for one station, so that the broker ends its old connection, will and all, before it takes a new
  /// one.
  std::string client_id;
  std::string topic;
  std::string message;
};

/// One connection to a broker, for one thread. Each call throws once the connection is lost.
///
/// It speaks MQTT 5 where the broker does, since only that tells a refused message from a delivered one; else 3.1.1.
class MqttConnection {
 public:
  /// Returns once the broker has accepted. Throws MqttRefusal where it answers, and does not.
  explicit MqttConnection(const Broker& broker, const MqttWill& will = {}, const std::stop_token& stop = {});

  /// What this broker cannot do, to follow "connected". Empty where it lacks nothing.
  [[nodiscard]] std::string shortcomings() const;

  /// At QoS 1, and retained if asked, as far as the broker can.
  void publish(const std::string& topic, const std::string& payload, bool retain = false);
  /// Returns once the broker has answered everything. Throws MqttRefusal where it has refused any since the last call.
  void flush();

  void subscribe(const std::string& filter,
                 std::function<void(const std::string& topic, const std::string& payload)> receive);
  /// Does the network's work, and waits for some for so long.
  void poll(std::chrono::milliseconds timeout);

 private:
  class Session;
  std::shared_ptr<Session> session_;
};

}  // namespace manysuns
