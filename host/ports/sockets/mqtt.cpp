#include "ports/sockets/mqtt.h"

#include <mosquitto.h>
#include <mqtt_protocol.h>

#include <charconv>
#include <future>
#include <map>
#include <thread>

#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr int kKeepAliveS = 10;
constexpr std::chrono::seconds kPatience{5};
constexpr std::chrono::seconds kConnectPatience{10};
constexpr std::chrono::milliseconds kPollPeriod{100};

mosquitto* new_client(const std::string& id, void* owner) {
  static const int initialised = mosquitto_lib_init();
  mosquitto* client =
      initialised == MOSQ_ERR_SUCCESS ? mosquitto_new(id.empty() ? nullptr : id.c_str(), true, owner) : nullptr;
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
  const std::string name = printable(station);
  // MQTT forbids some characters that are sound UTF-8.
  const bool allowed = mosquitto_validate_utf8(name.data(), static_cast<int>(name.size())) == MOSQ_ERR_SUCCESS;
  for (const char c : name) {
    const auto byte = static_cast<unsigned char>(c);
    const bool plain = std::string_view("/+#%").find(c) == std::string_view::npos && (allowed || byte < 0x7F);
    level += plain ? std::string(1, c) : fmt::format("%{:02X}", byte);
  }
  return fmt::format("{}/{}/{}", prefix, level, kind);
}

std::string Broker::name() const { return fmt::format("{}:{}/{}", host, port, prefix); }

/// How a connection is asked for. Each refusal takes one demand back.
struct MqttTerms {
  int version = MQTT_PROTOCOL_V5;
  int qos = 1;
  bool retain = true;
};

/// One attempt to connect, and all that the library's callbacks write to.
class MqttConnection::Session {
 public:
  Session(const Broker& broker, const MqttTerms& asked, const MqttWill& will)
      : terms(asked), client_(new_client(will.client_id, this), mosquitto_destroy) {
    set_callbacks();
    mosquitto_int_option(client(), MOSQ_OPT_PROTOCOL_VERSION, terms.version);
    mosquitto_int_option(client(), MOSQ_OPT_TCP_NODELAY, 1);
    if (!broker.user.empty()) {
      check(mosquitto_username_pw_set(client(), broker.user.c_str(),
                                      broker.password.empty() ? nullptr : broker.password.c_str()));
    }
    if (broker.tls) {
      check(broker.ca_path.empty()
                ? mosquitto_int_option(client(), MOSQ_OPT_TLS_USE_OS_CERTS, 1)
                : mosquitto_tls_set(client(), broker.ca_path.c_str(), nullptr, nullptr, nullptr, nullptr));
    }
    if (will.topic.empty()) return;
    check(mosquitto_will_set(client(), will.topic.c_str(), static_cast<int>(will.message.size()), will.message.data(),
                             terms.qos, terms.retain));
  }
  ~Session() { mosquitto_disconnect(client()); }
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  [[nodiscard]] mosquitto* client() const { return client_.get(); }

  /// The library allows its loop only after a connect that blocks, and that can take minutes where packets vanish.
  /// So it runs on a thread that can be left behind, with its share of the session.
  static void reach(const std::shared_ptr<Session>& session, const Broker& broker, const std::stop_token& stop) {
    std::promise<std::string> promise;
    std::future<std::string> failure = promise.get_future();
    std::thread thread([session, broker, outcome = std::move(promise)]() mutable {
      outcome.set_value(
          session->cause_of(mosquitto_connect(session->client(), broker.host.c_str(), broker.port, kKeepAliveS)));
    });
    const auto start = std::chrono::steady_clock::now();
    while (failure.wait_for(kPollPeriod) != std::future_status::ready) {
      // A station that is stopping still has cells to send, so it gives a broker a moment.
      if (std::chrono::steady_clock::now() - start >
          (stop.stop_requested() ? kConnectPatience / 10 : kConnectPatience)) {
        thread.detach();
        fail("the broker cannot be reached");
      }
    }
    thread.join();
    if (const std::string cause = failure.get(); !cause.empty()) fail("{}", cause);
  }

  /// Empty for success.
  [[nodiscard]] std::string cause_of(int status) const {
    if (connack <= 0 && status == MOSQ_ERR_SUCCESS) return {};
    std::string cause = last_error_.empty() ? mosquitto_strerror(status) : last_error_;
    if (connack > 0) cause = connack < 128 ? mosquitto_connack_string(connack) : mosquitto_reason_string(connack);
    if (connack == MQTT_RC_NOT_AUTHORIZED) cause = mosquitto_connack_string(CONNACK_REFUSED_NOT_AUTHORIZED);
    if (cause.ends_with('.')) cause.pop_back();
    const bool untrusted = cause.find("certificate verify failed") != std::string::npos;
    return untrusted ? cause + "; --mqtt-ca names the certificates to trust" : cause;
  }

  void check(int status) const {
    if (const std::string cause = cause_of(status); !cause.empty()) fail("{}", cause);
  }

  void poll(std::chrono::milliseconds timeout) const {
    check(mosquitto_loop(client(), static_cast<int>(timeout.count()), 1));
  }

  void poll_until(const std::function<bool()>& done) const {
    auto deadline = std::chrono::steady_clock::now() + kPatience;
    for (int idle_turns = 0; !done(); ++idle_turns) {
      const std::size_t waiting = topics_in_flight.size();
      poll(kPollPeriod);
      if (topics_in_flight.size() < waiting) {
        deadline = std::chrono::steady_clock::now() + kPatience;
        idle_turns = 0;
      }
      if (std::chrono::steady_clock::now() > deadline) fail("the broker does not answer");
      // The library's loop returns at once, again and again, where a peer leaves in the middle of a TLS handshake.
      if (idle_turns > 100) std::this_thread::sleep_for(kPollPeriod / 5);
    }
  }

  /// Whether the answer to a connect, or the lack of one, may mean that the broker cannot serve this version.
  [[nodiscard]] bool may_want_older_version() const {
    if (connack < 0) return last_error_.find("certificate") == std::string::npos;
    return connack != MQTT_RC_BAD_USERNAME_OR_PASSWORD && connack != MQTT_RC_NOT_AUTHORIZED &&
           connack != MQTT_RC_SERVER_UNAVAILABLE && connack != MQTT_RC_SERVER_BUSY;
  }

  MqttTerms terms;
  /// Negative until the broker has answered, and zero if it has accepted.
  int connack = -1;
  std::map<int, std::string> topics_in_flight;
  std::string refusal;
  std::function<void(const std::string&, const std::string&)> receive;

 private:
  void set_callbacks() const {
    mosquitto_connect_callback_set(
        client(), [](mosquitto*, void* self, int code) { static_cast<Session*>(self)->connack = code; });
    mosquitto_publish_v5_callback_set(
        client(), [](mosquitto*, void* self, int id, int code, const mosquitto_property*) {
          Session& session = *static_cast<Session*>(self);
          if (code >= MQTT_RC_UNSPECIFIED && session.refusal.empty())
            session.refusal = fmt::format("{}: {}", session.topics_in_flight[id], mosquitto_reason_string(code));
          session.topics_in_flight.erase(id);
        });
    mosquitto_log_callback_set(client(), [](mosquitto*, void* self, int level, const char* text) {
      if (level == MOSQ_LOG_ERR) static_cast<Session*>(self)->last_error_ = text;
    });
    mosquitto_message_callback_set(client(), [](mosquitto*, void* self, const mosquitto_message* message) {
      const Session& session = *static_cast<Session*>(self);
      if (message->payloadlen == 0 || !session.receive) return;
      session.receive(message->topic, std::string(static_cast<const char*>(message->payload), message->payloadlen));
    });
  }

  std::string last_error_;
  std::unique_ptr<mosquitto, void (*)(mosquitto*)> client_;
};

MqttConnection::MqttConnection(const Broker& broker, const MqttWill& will, const std::stop_token& stop) {
  // Some older brokers just hang up. So does a new one that is restarting, which therefore gets a second chance.
  int hang_ups = 0;
  for (MqttTerms terms;;) {
    session_ = std::make_shared<Session>(broker, terms, will);
    Session::reach(session_, broker, stop);
    try {
      session_->poll_until([this] { return session_->connack == 0; });
      return;
    } catch (const Error& error) {
      if (session_->connack == MQTT_RC_RETAIN_NOT_SUPPORTED && std::exchange(terms.retain, false)) continue;
      if (session_->connack == MQTT_RC_QOS_NOT_SUPPORTED && std::exchange(terms.qos, 0) > 0) continue;
      const bool refused = session_->connack > 0;
      if (terms.version != MQTT_PROTOCOL_V5 || !session_->may_want_older_version() ||
          (!refused && stop.stop_requested())) {
        if (refused) throw MqttRefusal(error.what());
        throw;
      }
      if (refused || ++hang_ups == 2) terms.version = MQTT_PROTOCOL_V311;
    }
  }
}

std::string MqttConnection::shortcomings() const {
  const MqttTerms& terms = session_->terms;
  return fmt::format(
      "{}{}{}",
      terms.version == MQTT_PROTOCOL_V5 ? "" : " with MQTT 3.1.1, which cannot tell of a message that is refused",
      terms.retain ? "" : "; it keeps no retained status",
      terms.qos > 0 ? "" : "; it has only QoS 0, so cells may be lost when a connection breaks");
}

void MqttConnection::poll(std::chrono::milliseconds timeout) { session_->poll(timeout); }

void MqttConnection::publish(const std::string& topic, const std::string& payload, bool retain) {
  int id = 0;
  const int status = mosquitto_publish(session_->client(), &id, topic.c_str(), static_cast<int>(payload.size()),
                                       payload.data(), session_->terms.qos, retain && session_->terms.retain);
  if (status == MOSQ_ERR_OVERSIZE_PACKET) {
    session_->refusal = topic + ": the message is larger than the broker allows";
    return;
  }
  session_->check(status);
  if (session_->terms.qos > 0) session_->topics_in_flight[id] = topic;
}

void MqttConnection::flush() {
  session_->poll_until(
      [this] { return session_->topics_in_flight.empty() && !mosquitto_want_write(session_->client()); });
  if (!session_->refusal.empty()) throw MqttRefusal("it refuses " + std::exchange(session_->refusal, {}));
}

void MqttConnection::subscribe(const std::string& filter,
                               std::function<void(const std::string&, const std::string&)> receive) {
  session_->receive = std::move(receive);
  session_->check(mosquitto_subscribe(session_->client(), nullptr, filter.c_str(), 1));
}

}  // namespace manysuns
