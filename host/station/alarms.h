#pragma once

#include <set>
#include <string>
#include <vector>

#include "line/status.h"
#include "station/forwarder.h"
#include "store/archive.h"

namespace manysuns {

/// So many cells in a row raise an alarm.
struct RunLengths {
  std::int64_t not_measured = 5;
  std::int64_t rejects = 10;
};

/// Cells differ from each other, so a run of them that share a fault points at the station or the process.
std::vector<Alarm> run_alarms(const History& history, const RunLengths& lengths);
std::vector<Alarm> disk_alarms(const DiskUse& disk);
std::vector<Alarm> mqtt_alarms(const Forwarder::News& news);

/// Logs each alarm when it comes and when it goes, and makes an event of that.
class AlarmLog {
 public:
  /// `stored` has the codes of those that the last process left raised. They get no second event.
  explicit AlarmLog(Log log, std::set<std::string> stored = {}) : log_(std::move(log)), stored_(std::move(stored)) {}

  void log(const std::vector<Alarm>& alarms);
  /// What has changed since the last call.
  std::vector<Event> events(const Status& status);

 private:
  Log log_;
  std::set<std::string> logged_;
  std::set<std::string> stored_;
};

}  // namespace manysuns
