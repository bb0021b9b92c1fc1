#include "net/mqtt.h"

#include <mosquitto.h>

#include <charconv>

#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr int kKeepAliveS = 10;
constexpr std::chrono::seconds kPatience{5};

mosquitto* new_client(void* owner) {
  static const int initialised = mosquitto_lib_init();
  mosquitto* client = initialised == MOSQ_ERR_SUCCESS ? mosquitto_new(nullptr, true, owner) : nullptr;
  if (client == nullptr) fail("cannot start an MQTT client");
  return client;
}

}  // namespace

Broker Broker::from_url(const std::string& url) {
  Broker broker{.tls = url.starts_with("mqtts://")};
  const auto refuse = [] {
    fail("--mqtt: write the broker as mqtt://[USER@]HOST[:PORT][/PREFIX], or with mqtts:// for TLS");
  };
  if (!broker.tls && !url.starts_with("mqtt://")) refuse();
  std::string_view rest = std::string_view(url).substr(url.find("//") + 2);
  if (const std::size_t at = rest.rfind('@'); at != std::string_view::npos) {
    broker.user = rest.substr(0, at);
    rest.remove_prefix(at + 1);
  }
  if (broker.user.find(':') != std::string::npos) {
    fail("--mqtt: any user of this machine can read a command line; give the password with --mqtt-password-file");
  }
  const std::size_t slash = std::min(rest.find('/'), rest.size());
  broker.prefix = rest.substr(std::min(slash + 1, rest.size()));
  if (broker.prefix.ends_with('/')) broker.prefix.pop_back();
  if (broker.prefix.empty()) broker.prefix = "manysuns";
  rest = rest.substr(0, slash);
  broker.port = broker.tls ? 8883 : 1883;
  if (const std::size_t colon = rest.rfind(':'); colon != std::string_view::npos && !rest.ends_with(']')) {
    if (std::from_chars(rest.data() + colon + 1, rest.data() + rest.size(), broker.port).ptr !=
        rest.data() + rest.size())
      refuse();
    rest = rest.substr(0, colon);
  }
  broker.host = rest.starts_with('[') && rest.ends_with(']') ? rest.substr(1, rest.size() - 2) : rest;
  if (broker.host.empty() || broker.port < 1 || broker.port > 65535 ||
      broker.prefix.find_first_of("+#") != std::string::npos)
    refuse();
  return broker;
}

std::string Broker::topic(const std::string& station, const std::string& kind) const {
  std::string level;
  for (const char c : printable(station)) {
    level += std::string_view("/+#%").find(c) == std::string_view::npos ? std::string(1, c) : fmt::format("%{:02X}", c);
  }
  return fmt::format("{}/{}/{}", prefix, level, kind);
}

std::string Broker::name() const { return fmt::format("{}:{}/{}", host, port, prefix); }

MqttConnection::MqttConnection(const Broker& broker, const std::string& will_topic, const std::string& will)
    : client_(new_client(this), mosquitto_destroy) {
  mosquitto* client = client_.get();
  mosquitto_connect_callback_set(
      client, [](mosquitto*, void* self, int code) { static_cast<MqttConnection*>(self)->accepted_ = code; });
  mosquitto_publish_callback_set(
      client, [](mosquitto*, void* self, int) { --static_cast<MqttConnection*>(self)->unacknowledged_; });
  mosquitto_log_callback_set(client, [](mosquitto*, void* self, int level, const char* text) {
    if (level == MOSQ_LOG_ERR) static_cast<MqttConnection*>(self)->last_error_ = text;
  });
  mosquitto_message_callback_set(client, [](mosquitto*, void* self, const mosquitto_message* message) {
    if (message->payloadlen == 0) return;
    static_cast<MqttConnection*>(self)->receive_(
        message->topic, std::string(static_cast<const char*>(message->payload), message->payloadlen));
  });
  mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);
  if (!broker.user.empty()) {
    check(mosquitto_username_pw_set(client, broker.user.c_str(),
                                    broker.password.empty() ? nullptr : broker.password.c_str()));
  }
  if (broker.tls) {
    check(broker.ca_path.empty()
              ? mosquitto_int_option(client, MOSQ_OPT_TLS_USE_OS_CERTS, 1)
              : mosquitto_tls_set(client, broker.ca_path.c_str(), nullptr, nullptr, nullptr, nullptr));
  }
  if (!will_topic.empty())
    check(mosquitto_will_set(client, will_topic.c_str(), static_cast<int>(will.size()), will.data(), 1, true));
  check(mosquitto_connect_async(client, broker.host.c_str(), broker.port, kKeepAliveS));
  poll_until([this] { return accepted_ == 0; });
}

MqttConnection::~MqttConnection() { mosquitto_disconnect(client_.get()); }

void MqttConnection::check(int status) const {
  if (accepted_ <= 0 && status == MOSQ_ERR_SUCCESS) return;
  std::string cause = last_error_.empty() ? mosquitto_strerror(status) : last_error_;
  if (accepted_ > 0) cause = mosquitto_connack_string(accepted_);
  if (cause.ends_with('.')) cause.pop_back();
  const bool untrusted = cause.find("certificate verify failed") != std::string::npos;
  fail("{}{}", cause, untrusted ? "; --mqtt-ca names the certificates to trust" : "");
}

void MqttConnection::poll(std::chrono::milliseconds timeout) {
  check(mosquitto_loop(client_.get(), static_cast<int>(timeout.count()), 1));
}

void MqttConnection::poll_until(const std::function<bool()>& done) {
  auto deadline = std::chrono::steady_clock::now() + kPatience;
  while (!done()) {
    const int waiting = unacknowledged_;
    poll(std::chrono::milliseconds(100));
    if (unacknowledged_ < waiting) deadline = std::chrono::steady_clock::now() + kPatience;
    if (std::chrono::steady_clock::now() > deadline) fail("the broker does not answer");
  }
}

void MqttConnection::publish(const std::string& topic, const std::string& payload, bool retain) {
  ++unacknowledged_;
  check(mosquitto_publish(client_.get(), nullptr, topic.c_str(), static_cast<int>(payload.size()), payload.data(), 1,
                          retain));
}

void MqttConnection::flush() {
  poll_until([this] { return unacknowledged_ == 0; });
}

void MqttConnection::subscribe(const std::string& filter,
                               std::function<void(const std::string&, const std::string&)> receive) {
  receive_ = std::move(receive);
  check(mosquitto_subscribe(client_.get(), nullptr, filter.c_str(), 1));
}

}  // namespace manysuns
