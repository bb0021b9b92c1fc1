#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>

struct mosquitto;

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

/// One connection to a broker, for one thread. Each call throws once the connection is lost.
class MqttConnection {
 public:
  /// Returns once the broker has accepted. The broker keeps the will, and publishes it if the connection breaks.
  explicit MqttConnection(const Broker& broker, const std::string& will_topic = "", const std::string& will = "");
  ~MqttConnection();
  MqttConnection(const MqttConnection&) = delete;
  MqttConnection& operator=(const MqttConnection&) = delete;

  /// At QoS 1.
  void publish(const std::string& topic, const std::string& payload, bool retain = false);
  /// Returns once the broker has acknowledged everything.
  void flush();

  void subscribe(const std::string& filter,
                 std::function<void(const std::string& topic, const std::string& payload)> receive);
  /// Does the network's work, and waits for some for so long.
  void poll(std::chrono::milliseconds timeout);

 private:
  void check(int status) const;
  void poll_until(const std::function<bool()>& done);

  int accepted_ = -1;
  int unacknowledged_ = 0;
  std::string last_error_;
  std::function<void(const std::string&, const std::string&)> receive_;
  std::unique_ptr<mosquitto, void (*)(mosquitto*)> client_;
};

}  // namespace manysuns
