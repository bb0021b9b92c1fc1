#pragma once

#include <atomic>
#include <string>
#include <thread>

#include "pages/dashboard/board.h"
#include "ports/sockets/mqtt.h"
#include "store/chart_store.h"
#include "store/result_store.h"

namespace manysuns {

/// Forwards verdicts, results and signals from the store to an MQTT broker, on a thread of its own.
///
/// Its place in the store moves on only once the broker has accepted, so an outage loses nothing that the store still
/// has. Some messages then come twice; the station and `seq` tell which.
class Forwarder {
 public:
  struct News {
    std::int64_t delivered_seq = 0;
    /// Since the start: cells that were pruned before the broker had them.
    std::int64_t lost_cells = 0;
    /// Some were, and it has not caught up since.
    bool losing = false;
    /// Empty while the broker takes the cells.
    std::string refusal;
  };

  /// Both references must outlive this.
  Forwarder(Broker broker, std::string station, const std::string& folder, ChartStore& charts, const Board& board,
            Log log);
  /// Sends what is left, if the broker is there and it takes no more than a few seconds.
  ~Forwarder() = default;
  Forwarder(const Forwarder&) = delete;
  Forwarder& operator=(const Forwarder&) = delete;

  /// Says that the cells up to this one are whole.
  void wake(std::int64_t seq) { ready_seq_.store(seq, std::memory_order_release); }
  [[nodiscard]] const Latest<News>& news() const { return shown_news_; }

 private:
  void run(const std::stop_token& stop);
  void serve(MqttConnection& connection, const std::stop_token& stop);
  void send_status(MqttConnection& connection, std::int64_t least_gap_ns);
  /// Returns whether there was anything, and the broker took it.
  bool send_batch(MqttConnection& connection);
  /// Counts the cells before this one that the broker never had, since they are gone.
  void skip_to(std::int64_t seq);
  void tell_of_lost_cells(std::int64_t least_gap_ns);
  void save_place();
  void tell(const std::string& news);

  Broker broker_;
  std::string station_;
  ChartStore& charts_;
  const Board& board_;
  Log log_;
  ResultStore results_;
  std::string folder_id_;
  std::atomic<std::int64_t> ready_seq_;
  /// Behind `news_.delivered_seq` while it repeats itself after an outage.
  std::int64_t sent_seq_ = 0;
  std::int64_t sent_signals_ = 0;
  std::int64_t delivered_signals_ = 0;
  std::int64_t status_ns_ = 0;
  bool told_of_status_ = false;
  std::int64_t told_lost_cells_ = 0;
  std::int64_t told_lost_ns_ = 0;
  std::string last_told_;
  News news_;
  Latest<News> shown_news_;
  std::jthread thread_;
};

}  // namespace manysuns
