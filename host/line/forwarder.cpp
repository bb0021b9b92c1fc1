#include "line/forwarder.h"

#include <algorithm>

#include "support/clock.h"

namespace manysuns {
namespace {

using namespace std::chrono_literals;

constexpr std::int64_t kBatch = 50;

}  // namespace

Forwarder::Forwarder(Broker broker, std::string station, const std::string& folder, const Board& board,
                     std::function<void(const std::string&)> log)
    : broker_(std::move(broker)),
      station_(std::move(station)),
      board_(board),
      log_(std::move(log)),
      results_(folder, Access::kRead),
      charts_(folder),
      ready_seq_(results_.last_seq()) {
  if (const auto saved = charts_.state("mqtt/" + broker_.name())) {
    const Json place = Json::parse(*saved);
    sent_seq_ = std::min(place["seq"].get<std::int64_t>(), results_.last_seq());
    sent_signals_ = place["signals"];
  }
  thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
}

void Forwarder::run(const std::stop_token& stop) {
  const std::string will = to_text({{"schema", kSchema}, {"station", station_}, {"state", "lost"}});
  std::string last_news;
  const auto tell = [&](const std::string& news) {
    if (std::exchange(last_news, news) != news) log_(fmt::format("MQTT broker {}: {}", broker_.name(), news));
  };
  do {
    bool connected = false;
    try {
      MqttConnection connection(broker_, broker_.topic(station_, "status"), will);
      connected = true;
      tell("connected");
      serve(connection, stop);
    } catch (const std::exception& error) {
      tell(fmt::format("{}. The cells are kept, and will follow.", error.what()));
      // A broker that crashed may have acknowledged more than it had saved.
      if (connected) {
        sent_seq_ = std::max<std::int64_t>(sent_seq_ - kBatch, 0);
        sent_signals_ = std::max<std::int64_t>(sent_signals_ - 5, 0);
      }
      sleep_unless_stopped(stop, 1s);
    }
  } while (!stop.stop_requested());
}

void Forwarder::serve(MqttConnection& connection, const std::stop_token& stop) {
  std::int64_t status_ns = 0;
  const auto send_status = [&](std::int64_t least_gap_ns) {
    const auto beat = board_.heartbeat.get();
    if (beat->monotonic_ns - status_ns < least_gap_ns) return;
    status_ns = beat->monotonic_ns;
    connection.publish(broker_.topic(station_, "status"), beat->status, true);
  };
  while (!stop.stop_requested()) {
    send_status(900'000'000);
    if (!send_batch(connection)) connection.poll(100ms);
  }
  const auto deadline = std::chrono::steady_clock::now() + 3s;
  while (send_batch(connection) && std::chrono::steady_clock::now() < deadline) {
  }
  send_status(1);
  connection.flush();
}

bool Forwarder::send_batch(MqttConnection& connection) {
  const std::int64_t last_seq = std::min(ready_seq_.load(std::memory_order_acquire), sent_seq_ + kBatch);
  const std::vector<std::string> signals = charts_.signals_after(sent_signals_, kBatch);
  if (last_seq <= sent_seq_ && signals.empty()) return false;
  results_.for_each({.from_seq = sent_seq_ + 1, .to_seq = last_seq}, [&](const StoredCell& cell) {
    connection.publish(broker_.topic(station_, "verdict"), cell.verdict);
    connection.publish(broker_.topic(station_, "result"), cell.result());
  });
  for (const std::string& signal : signals) connection.publish(broker_.topic(station_, "spc"), signal);
  connection.flush();
  sent_seq_ = last_seq;
  sent_signals_ += std::ssize(signals);
  charts_.save("mqtt/" + broker_.name(), to_text({{"seq", sent_seq_}, {"signals", sent_signals_}}));
  return true;
}

}  // namespace manysuns
