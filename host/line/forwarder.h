#pragma once

#include <atomic>
#include <functional>
#include <string>
#include <thread>

#include "line/board.h"
#include "net/mqtt.h"
#include "store/chart_store.h"
#include "store/result_store.h"

namespace manysuns {

/// Forwards verdicts, results and signals from the store to an MQTT broker, on a thread of its own.
///
/// Its place in the store moves on only once the broker has acknowledged, so an outage of any length loses
/// nothing. Some messages then come twice; the station and `seq` tell which.
class Forwarder {
 public:
  Forwarder(Broker broker, std::string station, const std::string& folder, const Board& board,
            std::function<void(const std::string&)> log);
  /// Sends what is left, if the broker is there and it takes no more than a few seconds.
  ~Forwarder() = default;
  Forwarder(const Forwarder&) = delete;
  Forwarder& operator=(const Forwarder&) = delete;

  /// Says that the cells up to this one are whole.
  void wake(std::int64_t seq) { ready_seq_.store(seq, std::memory_order_release); }

 private:
  void run(const std::stop_token& stop);
  void serve(MqttConnection& connection, const std::stop_token& stop);
  /// Returns whether there was anything.
  bool send_batch(MqttConnection& connection);

  Broker broker_;
  std::string station_;
  const Board& board_;
  std::function<void(const std::string&)> log_;
  ResultStore results_;
  ChartStore charts_;
  std::atomic<std::int64_t> ready_seq_;
  std::int64_t sent_seq_ = 0;
  std::int64_t sent_signals_ = 0;
  std::jthread thread_;
};

}  // namespace manysuns
