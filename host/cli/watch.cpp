#include <fmt/format.h>

#include <cstdio>

#include "cli/client_keys.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/fleet.h"
#include "cli/mqtt_flags.h"
#include "ports/sockets/station_sockets.h"
#include "ports/sockets/subscriber.h"
#include "station/alarms.h"
#include "support/text.h"

namespace manysuns {
namespace {

struct WatchFlags {
  std::string endpoint = kDefaultPublish;
  std::vector<std::string> topics;
  std::optional<std::int64_t> cells;
  ClientKeyFlags keys;
  bool json = false;
  MqttFlags mqtt;
};

/// Turns a feed into lines for people: a row for each cell, and a word whenever the station's state changes.
class FeedPrinter {
 public:
  void show(const std::string& topic, const Json& message) {
    if (topic == "status") {
      show_state(message);
      show_alarms(message);
    }
    if (topic == "spc")
      print(fmt::format("Signal at cell {}: {}\n", fixed_or_dash(message, "seq", 0),
                        printable(text_at(message, "message"))));
    if (topic != "result") return;
    const auto seq = static_cast<std::int64_t>(number_at(message, "seq").value_or(0));
    if (last_seq_ == 0) print(cell_table_header());
    if (last_seq_ != 0 && seq > last_seq_ + 1) log(fmt::format("Missed cells {} to {}.", last_seq_ + 1, seq - 1));
    last_seq_ = seq;
    print(cell_table_row(message));
  }

  void lose_station(const std::string& endpoint) {
    if (std::exchange(state_, "silent") != "silent")
      log(fmt::format("Nothing comes from {}: no station runs there, or the keys do not match. Waiting.", endpoint));
  }

 private:
  void show_state(const Json& status) {
    if (std::exchange(state_, text_at(status, "state")) == state_) return;
    const std::string fault = text_at(status, "fault");
    log(printable(fmt::format("Station {}: {}{}", in_quotes(text_at(status, "station")), state_,
                              fault.empty() ? "" : ": " + fault)));
  }

  void show_alarms(const Json& status) {
    std::vector<Alarm> raised;
    if (const Json* alarms = find_path(status, "alarms")) {
      for (const Json& alarm : *alarms) raised.push_back({text_at(alarm, "code"), text_at(alarm, "message")});
    }
    alarm_log_.log(raised);
  }

  AlarmLog alarm_log_{[](const std::string& line) { log(printable(line)); }};
  std::int64_t last_seq_ = 0;
  std::string state_;
};

void watch(const WatchFlags& flags) {
  for (const std::string& topic : flags.topics) {
    if (std::ranges::count(kTopics, topic) == 0) {
      throw UsageError(fmt::format("--topic: {} is not one of: {}", in_quotes(topic), fmt::join(kTopics, ", ")));
    }
  }
  if (const auto broker = flags.mqtt.broker()) return watch_fleet(*broker, flags.json, flags.topics, flags.cells);
  Subscriber feed(flags.endpoint, {}, flags.keys.server_key(), flags.keys.own_keys());
  FeedPrinter printer;
  for (std::int64_t cells = 0; !flags.cells || cells < *flags.cells;) {
    const auto message = feed.receive(std::chrono::seconds(2));
    if (!message) {
      printer.lose_station(flags.endpoint);
    } else if (!flags.json) {
      printer.show(message->topic, parse_foreign(message->json));
    } else {
      print(feed_line(message->topic, parse_foreign(message->json), flags.topics));
    }
    if (message && message->topic == "result") ++cells;
    std::fflush(stdout);
  }
}

}  // namespace

void add_watch(Command& program) {
  static WatchFlags flags;
  Command& command = program.add("watch", "Print the feed of a running station");
  command.text("ENDPOINT", flags.endpoint, "The station's publish socket");
  command.integer("--cells N", flags.cells, {0, 9e15}, "Stop after N cells");
  command.flag("--json", flags.json, R"(Print each message as {"topic", "message"})");
  command.texts("--topic TOPIC", flags.topics, "With --json, only this topic; may be repeated");
  flags.keys.add(command);
  command.only_with("--json", {"--topic"});
  flags.mqtt.add(command, "Show all stations on this broker instead");
  command.examples = {"manysuns watch", "manysuns watch tcp://127.0.0.1:7450 --json --topic verdict"};
  command.action = [] { watch(flags); };
}

}  // namespace manysuns
