#include "cli/fleet.h"

#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <map>
#include <thread>

#include "cli/console.h"
#include "ports/sockets/station_sockets.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

using namespace std::chrono_literals;

/// The latest message of each kind from each station.
using Fleet = std::map<std::string, Json>;

void listen_for_a_second(MqttConnection& connection) {
  for (const auto end = std::chrono::steady_clock::now() + 1s; std::chrono::steady_clock::now() < end;)
    connection.poll(100ms);
}

std::string trouble_of(const Json& news) {
  std::string codes;
  if (const Json* alarms = find_path(news, "status.alarms")) {
    for (const Json& alarm : *alarms) codes += (codes.empty() ? "" : ", ") + text_at(alarm, "code");
  }
  return codes.empty() ? text_at(news, "spc.message") : codes;
}

std::string fleet_table(const Fleet& fleet) {
  constexpr std::string_view kFormat = "{:<16} {:<8} {:>8} {:>8} {:>7} {:>8} {:>8} {:>7}  {}\n";
  std::string text = fmt::format(kFormat, "station", "state", "seq", "yield %", "failed", "unmeas.", "Pmp W", "Rs mΩ",
                                 "alarms, or last signal");
  for (const auto& [name, news] : fleet) {
    const std::string counts = number_at(news, "status.lot_counts.cells") ? "status.lot_counts." : "status.";
    text += fmt::format(kFormat, printable(name), printable(text_at(news, "status.state")),
                        fixed_or_dash(news, "status.seq", 0), fixed_or_dash(news, counts + "yield", 1, 100),
                        fixed_or_dash(news, counts + "failed", 0), fixed_or_dash(news, counts + "not_measured", 0),
                        fixed_or_dash(news, "result.stc.pmp_w", 4),
                        fixed_or_dash(news, "result.turek.rs_mpp_ohm", 3, 1e3), printable(trouble_of(news)));
  }
  return text;
}

}  // namespace

void watch_fleet(const Broker& broker, bool json, const std::vector<std::string>& topics,
                 std::optional<std::int64_t> cells) {
  constexpr std::size_t kMostStations = 1000;
  std::signal(SIGPIPE, SIG_IGN);
  Fleet fleet;
  std::int64_t results = 0;
  std::string pending;
  const auto receive = [&](const std::string& topic, const std::string& payload) {
    const std::string kind = topic.substr(topic.rfind('/') + 1);
    const Json message = parse_foreign(payload);
    const std::string station = text_at(message, "station");
    if (station.empty() || std::ranges::count(kTopics, kind) == 0) return;
    if (json) pending += feed_line(kind, message, topics);
    if (fleet.size() < kMostStations || fleet.contains(station)) fleet[station][kind] = message;
    if (kind == "result") ++results;
  };
  std::optional<MqttConnection> connection;
  std::string shown;
  for (bool first = true; !cells || results < *cells; first = false) {
    try {
      if (!connection) connection.emplace(broker).subscribe(broker.prefix + "/+/+", receive);
      listen_for_a_second(*connection);
    } catch (const Error& error) {
      if (first) fail("MQTT broker {}: {}", broker.name(), error.what());
      if (connection) log(fmt::format("Lost the broker: {}. Trying again.", error.what()));
      connection.reset();
      std::this_thread::sleep_for(1s);
    }
    if (!json && std::exchange(shown, fleet_table(fleet)) != shown)
      pending = (isatty(STDOUT_FILENO) == 1 ? "\x1B[H\x1B[J" : "\n") + shown;
    print(std::exchange(pending, {}));
    if (std::fflush(stdout) != 0) return;
  }
}

}  // namespace manysuns
