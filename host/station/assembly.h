#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "line/doorbell.h"
#include "line/line.h"
#include "line/scheduling.h"
#include "pages/dashboard/dashboard.h"
#include "ports/modbus_server.h"
#include "ports/sockets/mqtt.h"
#include "ports/sockets/station_sockets.h"
#include "quality/charts/monitor.h"
#include "sources/flash/device.h"
#include "sources/flash/setup.h"
#include "station/alarms.h"
#include "station/check_book.h"
#include "store/archive.h"

namespace manysuns {

struct StationOptions {
  LineOptions line;
  /// Gives the recipe, at the start and at each reload.
  std::function<SettingsText()> recipe_source;
  std::size_t workers = 1;
  Scheduling scheduling;
  /// Its log is the station's.
  ArchiveOptions store;
  bool sync_first = false;

  Security security;
  std::string publish = kDefaultPublish;
  /// Empty for none. A station that does not need them goes on where a default address is taken.
  std::string control = kDefaultControl;
  DashboardOptions dashboard;
  /// Beside the sockets. They must outlive the station.
  std::vector<Port*> more_ports;

  std::optional<Broker> broker;
  spc::MonitorOptions charts;
  bool reset_charts = false;
  /// Is given each new cell, on a thread of its own.
  std::function<void(const StoredCell&)> show_cell;

  ModbusOptions modbus;
  /// Where `change_product` looks, and the one there that the station starts with. Both are empty without products.
  std::string products_folder;
  std::string product;
  /// Of the standard cell.
  std::optional<SettingsText> certificate;
  CheckIntervals intervals;
  RunLengths runs;
};

/// Where a station's cells come from.
struct SourcePlan {
  /// Is called once the data folder is open. The log outlives what it makes.
  std::function<std::unique_ptr<Source>(const Log&)> open;
  std::shared_ptr<const SourceSetup> setup;
};

/// A whole station: the line, and all that it stands on and that follows it. This is the one place where they meet.
class Assembly {
 public:
  /// Opens the data folder, the device and the sockets. Both references must outlive this.
  Assembly(Device& device, const Setup& setup, StationOptions options);
  Assembly(const SourcePlan& source, StationOptions options);
  ~Assembly();
  Assembly(const Assembly&) = delete;
  Assembly& operator=(const Assembly&) = delete;

  /// The calling thread becomes the line's. It returns once the cells asked for are done, or a stop was asked for and
  /// the cells in flight are done, and all is on the disk. It throws where the station cannot go on. From `signals`, a
  /// signalfd, SIGHUP reloads the recipe and any other stops.
  void run(std::optional<int> signals = std::nullopt);
  /// Lets the charts and `show_cell` catch up, and returns the counts since the start.
  Tally finish();

  /// As bound, so with a number for a port of "*".
  [[nodiscard]] const std::string& publish_endpoint() const;
  [[nodiscard]] const std::string& control_endpoint() const;
  [[nodiscard]] int modbus_port() const;

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace manysuns
