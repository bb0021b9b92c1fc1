#include "station/forwarder.h"

#include <algorithm>

#include "line/scheduling.h"
#include "support/clock.h"
#include "support/hash.h"

namespace manysuns {
namespace {

using namespace std::chrono_literals;

constexpr std::int64_t kBatch = 50;
constexpr std::int64_t kRepeatedSignals = 5;
/// A broker of MQTT 3.1.1 refuses a message by hanging up. So many connections in a row that end so soon raise the
/// alarm.
constexpr int kMostShortConnections = 3;
constexpr std::int64_t kShortConnectionNs = 3'000'000'000;
constexpr std::int64_t kSecondNs = 1'000'000'000;

}  // namespace

Forwarder::Forwarder(Broker broker, std::string station, const std::string& folder, ChartStore& charts,
                     const Board& board, Log log)
    : broker_(std::move(broker)),
      station_(std::move(station)),
      charts_(charts),
      board_(board),
      log_(std::move(log)),
      results_(folder, Access::kRead, log_),
      folder_id_(results_.note(kFolderIdNote).value_or("")),
      ready_seq_(results_.last_seq()),
      sent_seq_(std::max<std::int64_t>(results_.first_seq() - 1, 0)) {
  if (const auto saved = charts_.state("mqtt/" + broker_.name())) {
    const Json place = Json::parse(*saved);
    sent_seq_ = place["seq"];
    sent_signals_ = delivered_signals_ = place["signals"];
  }
  news_.delivered_seq = sent_seq_;
  shown_news_.set(news_);
  thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
}

void Forwarder::tell(const std::string& news) {
  if (std::exchange(last_told_, news) != news) log_(fmt::format("MQTT broker {}: {}", broker_.name(), news));
}

void Forwarder::run(const std::stop_token& stop) {
  yield_to_the_line();
  // Two stations may have one name, but never one data folder.
  const MqttWill will{"manysun" + short_hash(folder_id_ + station_), broker_.topic(station_, "status"),
                      to_text({{"schema", kSchema}, {"station", station_}, {"state", "lost"}})};
  int short_connections = 0;
  do {
    const std::int64_t seq_before = news_.delivered_seq;
    const std::int64_t signals_before = delivered_signals_;
    std::optional<std::int64_t> connected_ns;
    try {
      skip_to(results_.first_seq());
      MqttConnection connection(broker_, will, stop);
      connected_ns = monotonic_ns();
      tell("connected" + connection.shortcomings());
      serve(connection, stop);
    } catch (const std::exception& error) {
      tell(fmt::format("{}. The cells are kept, and will follow.", error.what()));
      const bool cut_short =
          connected_ns && monotonic_ns() - *connected_ns < kShortConnectionNs && news_.delivered_seq == seq_before;
      short_connections = cut_short ? short_connections + 1 : 0;
      if (short_connections >= kMostShortConnections || dynamic_cast<const MqttRefusal*>(&error) != nullptr) {
        news_.refusal = cut_short ? "it hangs up on the station's messages" : error.what();
        shown_news_.set(news_);
      }
      // A broker that crashed may have acknowledged more than it had saved. One that took nothing new has lost nothing.
      if (news_.delivered_seq > seq_before) sent_seq_ = std::max<std::int64_t>(sent_seq_ - kBatch, 0);
      if (delivered_signals_ > signals_before)
        sent_signals_ = std::max<std::int64_t>(sent_signals_ - kRepeatedSignals, 0);
      sleep_unless_stopped(stop, 1s);
    }
  } while (!stop.stop_requested());
  try {
    skip_to(results_.first_seq());
  } catch (const Error& error) {
    tell(error.what());
  }
  tell_of_lost_cells(0);
}

void Forwarder::serve(MqttConnection& connection, const std::stop_token& stop) {
  for (std::int64_t next_try_ns = 0; !stop.stop_requested();) {
    send_status(connection, kSecondNs * 9 / 10);
    const bool due = monotonic_ns() >= next_try_ns;
    if (due && send_batch(connection)) continue;
    if (due && !news_.refusal.empty()) next_try_ns = monotonic_ns() + 2 * kSecondNs;
    connection.poll(100ms);
  }
  const auto deadline = std::chrono::steady_clock::now() + 3s;
  while (send_batch(connection) && std::chrono::steady_clock::now() < deadline) {
  }
  send_status(connection, 1);
}

void Forwarder::send_status(MqttConnection& connection, std::int64_t least_gap_ns) {
  const auto beat = board_.heartbeat.get();
  if (beat->monotonic_ns - status_ns_ < least_gap_ns) return;
  status_ns_ = beat->monotonic_ns;
  try {
    connection.publish(broker_.topic(station_, "status"), beat->status, true);
    connection.flush();
  } catch (const MqttRefusal& refusal) {
    // The cells need not wait for it.
    if (!std::exchange(told_of_status_, true)) log_(fmt::format("MQTT broker {}: {}", broker_.name(), refusal.what()));
  }
}

bool Forwarder::send_batch(MqttConnection& connection) {
  // What the broker does take of a refused batch comes again at each try, so a try is small.
  const std::int64_t size = news_.refusal.empty() ? kBatch : 1;
  const std::int64_t ready_seq = ready_seq_.load(std::memory_order_acquire);
  skip_to(results_.first_seq());
  const std::int64_t last_seq = std::min(ready_seq, sent_seq_ + size);
  const std::vector<std::string> signals = charts_.signals_after(sent_signals_, size);
  if (last_seq <= sent_seq_ && signals.empty()) {
    if (!std::exchange(news_.refusal, {}).empty()) shown_news_.set(news_);
    return false;
  }

  std::vector<StoredCell> cells;
  results_.for_each({.from_seq = sent_seq_ + 1, .to_seq = last_seq, .with_checks = true},
                    [&](const StoredCell& cell) { cells.push_back(cell); });
  // Pruned this very moment: the next turn counts them.
  if (std::ssize(cells) < last_seq - sent_seq_ && results_.first_seq() > sent_seq_ + 1) return true;
  try {
    for (const StoredCell& cell : cells) {
      connection.publish(broker_.topic(station_, "verdict"), cell.verdict);
      connection.publish(broker_.topic(station_, "result"), cell.result());
    }
    connection.flush();
    sent_seq_ = std::max(sent_seq_, last_seq);
    for (const std::string& signal : signals) connection.publish(broker_.topic(station_, "spc"), signal);
    connection.flush();
    sent_signals_ += std::ssize(signals);
    news_.refusal.clear();
  } catch (const MqttRefusal& refusal) {
    news_.refusal = refusal.what();
  }
  if (sent_seq_ >= ready_seq) news_.losing = false;
  save_place();
  return news_.refusal.empty();
}

void Forwarder::skip_to(std::int64_t seq) {
  sent_seq_ = std::max(sent_seq_, seq - 1);
  if (const std::int64_t lost = seq - 1 - news_.delivered_seq; lost > 0) {
    news_.lost_cells += lost;
    news_.losing = true;
    save_place();
  }
  tell_of_lost_cells(60 * kSecondNs);
}

void Forwarder::tell_of_lost_cells(std::int64_t least_gap_ns) {
  if (news_.lost_cells == told_lost_cells_ || (told_lost_cells_ > 0 && monotonic_ns() - told_lost_ns_ < least_gap_ns))
    return;
  log_(fmt::format("MQTT broker {}: {} cells were removed by --results-cap-mb before they were delivered",
                   broker_.name(), news_.lost_cells - std::exchange(told_lost_cells_, news_.lost_cells)));
  told_lost_ns_ = monotonic_ns();
}

void Forwarder::save_place() {
  news_.delivered_seq = std::max(news_.delivered_seq, sent_seq_);
  delivered_signals_ = std::max(delivered_signals_, sent_signals_);
  shown_news_.set(news_);
  try {
    charts_.save("mqtt/" + broker_.name(), to_text({{"seq", news_.delivered_seq}, {"signals", delivered_signals_}}));
  } catch (const Error& error) {
    // An older place costs only repeats after a restart.
    tell(error.what());
  }
}

}  // namespace manysuns
