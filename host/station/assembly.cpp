#include "station/assembly.h"

#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <csignal>

#include "line/pipeline.h"
#include "ports/modbus_port.h"
#include "ports/reply_json.h"
#include "ports/zeromq_port.h"
#include "sources/flash/flash_source.h"
#include "station/alarms.h"
#include "station/certificate.h"
#include "station/disk_ledger.h"
#include "station/history_port.h"
#include "station/logger.h"
#include "station/process_control.h"
#include "station/watchdog.h"
#include "store/cell_index.h"
#include "store/event_log.h"
#include "support/hash.h"
#include "support/text.h"

namespace manysuns {

/// Pins each status on the board, for the dashboard, MQTT and the watchdog.
class BoardPort : public Port {
 public:
  explicit BoardPort(Board& board) : board_(board) {}

  void publish_status(const Status& status) override {
    board_.heartbeat.set_unless_busy({status_text(status), monotonic_ns()});
  }

 private:
  Board& board_;
};

/// All that follows the store, and can never hold the line back.
struct Followers {
  Followers(const StationOptions& options, Archive& archive, Board& board, Outbox& signals, const Log& log)
      : charts(archive.folder(), archive.charts(), options.charts, options.product, board, signals, log) {
    const std::int64_t last_seq = archive.results().last_seq();
    if (options.broker)
      forwarder.emplace(*options.broker, options.line.station_name, archive.folder(), archive.charts(), board, log);
    if (options.show_cell) console.emplace(archive.folder(), last_seq + 1, options.show_cell, log);
    wake(last_seq);
  }

  void wake(std::int64_t seq) {
    charts.follower().wake(seq);
    if (forwarder) forwarder->wake(seq);
    if (console) console->wake(seq);
  }

  ProcessControl charts;
  std::optional<Forwarder> forwarder;
  std::optional<Follower> console;
};

/// The data folder, with the settings of this run in it.
struct OpenArchive : Archive {
  OpenArchive(const StationOptions& options, const SourcePlan& source, const SettingsText& recipe, const Log& log)
      : Archive({options.store.folder, options.store.most_result_bytes, options.store.most_flash_bytes, log}),
        lot(results().note(kLotNote).value_or("")),
        boxes(stored_boxes(results().database())) {
    std::vector notes{settings_note(recipe)};
    if (!options.product.empty()) {
      if (const auto last = results().note(kProductNote); last && last != options.product)
        fail("{}: its product is {}, and not {}; start the station again", folder(), in_quotes(*last),
             in_quotes(options.product));
    }
    if (options.certificate) notes.push_back(settings_note(*options.certificate));
    std::ranges::transform(source.setup->texts, std::back_inserter(notes), settings_note);
    const Event now{.time_us = utc_us(), .seq = results().last_seq() + 1, .lot = lot, .product = options.product};
    std::vector events{now};
    events[0].recipe_hash = short_hash(recipe.content);
    events[0].calibration_hash = source.setup->calibration_hash;
    events[0].program_hash = source.setup->program_hash;
    if (options.reset_charts) events.emplace_back(now).kind = Event::Kind::kResetSpc;
    keep({}, notes, events);
    if (!lot.empty()) lot_tally = results().tally_of_lot(lot);
    for (const auto& [code, message] : results().notes_under(kAlarmNotes)) alarm_codes.insert(code);
  }

  std::string lot;
  Boxes boxes;
  Tally lot_tally;
  std::set<std::string> alarm_codes;
};

namespace {

SourcePlan flashes_of(Device& device, const Setup& setup) {
  const std::shared_ptr<const Setup> borrowed(std::shared_ptr<void>(), &setup);
  return {[&device, borrowed](const Log&) { return std::make_unique<FlashSource>(device, borrowed); }, borrowed};
}

void sleep_until(std::int64_t wake_ns, std::vector<pollfd>& items) {
  const std::int64_t left_ns = std::max<std::int64_t>(wake_ns - monotonic_ns(), 0);
  const timespec timeout{left_ns / 1'000'000'000, left_ns % 1'000'000'000};
  // Being interrupted is as good as a timeout: the line looks at everything anyway.
  ppoll(items.data(), items.size(), &timeout, nullptr);
}

void take_signals(int signals, Line& line) {
  signalfd_siginfo signal{};
  while (read(signals, &signal, sizeof signal) == sizeof signal) {
    if (signal.ssi_signo == SIGHUP) {
      line.reload_recipe();
    } else {
      line.stop();
    }
  }
}

}  // namespace

class Assembly::Parts {
 public:
  Parts(const SourcePlan& source, StationOptions options)
      : calibration_hash_(source.setup->calibration_hash),
        options_(std::move(options)),
        recipe_text_(options_.recipe_source()),
        recipe_(std::make_shared<const Recipe>(read_recipe(recipe_text_))),
        certificate_(options_.certificate ? std::make_shared<const Recipe>(read_certificate(*options_.certificate))
                                          : nullptr),
        archive_(options_, source, recipe_text_, log_),
        source_(source.open(log_)),
        pipeline_(*source_, source.setup, bell_, options_.workers, options_.scheduling),
        ledger_(archive_, bell_,
                {options_.sync_first, options_.recipe_source, [this](std::int64_t seq) { followers_.wake(seq); },
                 options_.products_folder, options_.product, options_.scheduling, 2 + options_.workers}) {
    use_for_checks(options_.product, certificate_.get(), source.setup->calibrated_on);
    log_(fmt::format("Station {}{}, recipe {}, results in {}", in_quotes(options_.line.station_name),
                     options_.line.simulated ? " (simulated)" : "", in_quotes(recipe_->name), archive_.folder()));
    if (!options_.product.empty()) log_(fmt::format("Product {} is in force", in_quotes(options_.product)));
    bind_sockets();
    open_modbus();
    open_dashboard();
    ports_.insert(ports_.end(), options_.more_ports.begin(), options_.more_ports.end());
    logger_.flush();
  }

  void run(std::optional<int> signals) {
    options_.scheduling.apply(pthread_self(), 0);
    options_.scheduling.apply_to_memory();
    std::vector<pollfd> items{{bell_.descriptor(), POLLIN, 0}, {signals.value_or(-1), POLLIN, 0}};
    for (const Port* port : ports_) {
      for (const int descriptor : port->descriptors()) items.push_back({descriptor, POLLIN, 0});
    }
    Line line({pipeline_, ledger_, ports_}, options_.line,
              {.recipe = recipe_,
               .lot = archive_.lot,
               .complete_status = [this](Status& status) { complete(status); },
               .log = log_,
               .boxes = archive_.boxes,
               .product = options_.product,
               .certificate = certificate_,
               .on_product = [this](const Product& product) { follow(product); },
               .lot_tally = archive_.lot_tally});
    for (std::int64_t wake_ns = line.step(); !line.ended(); wake_ns = line.step()) {
      sleep_until(wake_ns, items);
      if (items[0].revents != 0) bell_.answer();
      if (items[1].revents != 0) take_signals(items[1].fd, line);
      publish_signals();
    }
    // The alarms that the last cells have raised become events while the ledger still takes them.
    std::ignore = line.status();
    try {
      ledger_.close();
    } catch (const Error& error) {
      line.give_up(error.what());
    }
    line.publish_status();
    const Status last = line.status();
    tally_ = last.tally;
    if (last.state == LineState::kFault) fail("the line stopped: {}", last.fault);
  }

  Tally finish() {
    followers_.charts.follower().finish();
    if (followers_.console) followers_.console->finish();
    publish_signals();
    return tally_;
  }

  std::string publish_endpoint;
  std::string control_endpoint;
  int modbus_port = 0;

 private:
  void bind_sockets() {
    const auto announce = [&](std::string_view what, const std::string& endpoint) {
      const bool open = !is_local(endpoint) && options_.security.client_keys.empty();
      log_(fmt::format("{} on {}{}{}", what, endpoint, options_.security.keys ? ", encrypted" : "",
                       open ? " (open to the network: see --curve-clients)" : ""));
      return endpoint;
    };
    publish_endpoint = announce("Publishing", sockets_.bind_publish(options_.publish));
    try {
      if (!options_.control.empty()) control_endpoint = announce("Control", sockets_.bind_control(options_.control));
    } catch (const Error& error) {
      // A second station on a timer need not fail for a socket that no one asked for.
      if (options_.control != kDefaultControl || options_.line.handler_triggers) throw;
      log_(fmt::format("Going on without a control socket: {}", error.what()));
    }
  }

  void open_modbus() {
    if (options_.modbus.address.empty()) return;
    const FolderIdentity& identity = archive_.identity();
    auto tickets = std::make_unique<TicketFile>(archive_.folder(), identity.id, !identity.earlier_id.empty());
    ModbusPort& port = plc_.emplace(options_.modbus, std::move(tickets), last_plc_result_, log_);
    ports_.push_back(&port);
    modbus_port = port.address().port;
    const bool open = !port.address().is_loopback() && options_.modbus.clients.empty();
    log_(fmt::format("Modbus on {}{}", port.address().text(),
                     open ? " (open to the network: see --modbus-client)" : ""));
  }

  void open_dashboard() {
    if (options_.dashboard.address.empty()) return;
    try {
      log_("Dashboard on " + dashboard_.emplace(options_.dashboard, archive_.folder(), board_).url());
    } catch (const Error& error) {
      if (options_.dashboard.address != kDefaultHttp) throw;
      log_(fmt::format("Going on without a dashboard: {}", error.what()));
    }
  }

  void publish_signals() {
    for (const std::string& signal : signals_.take()) sockets_.publish("spc", signal);
  }

  void use_for_checks(const std::string& product, const Recipe* certificate, const std::string& calibrated_on) {
    if (auto note = checks_.use(product, certificate != nullptr ? certificate->name : "", calibrated_on))
      ledger_.write_note(std::move(*note));
  }

  void follow(const Product& product) {
    calibration_hash_ = product.setup->calibration_hash;
    use_for_checks(product.name, product.certificate.get(), product.setup->calibrated_on);
  }

  void complete(Status& status) {
    const auto& [disk, last_round_ns, all_rounds_ns] = ledger_.progress();
    const FolderIdentity& identity = archive_.identity();
    status.calibration_hash = calibration_hash_;
    status.store = {identity.id,       identity.earlier_id,  identity.earlier_last_seq,
                    disk.first_seq,    ledger_.synced_seq(), disk.free_bytes,
                    disk.result_bytes, disk.flash_bytes,     disk.days_left};
    status.stages.last_ns.at(static_cast<std::size_t>(Stage::kSync)) = last_round_ns;
    status.stages.total_ns.at(static_cast<std::size_t>(Stage::kSync)) = all_rounds_ns;
    std::ranges::move(run_alarms(history_.history(), options_.runs), std::back_inserter(status.alarms));
    checks_.complete(status);
    std::ranges::move(disk_alarms(disk), std::back_inserter(status.alarms));
    if (followers_.forwarder) {
      followers_.forwarder->news().refresh_unless_busy(mqtt_news_);
      status.mqtt = MqttStatus{mqtt_news_->delivered_seq, mqtt_news_->lost_cells};
      std::ranges::move(mqtt_alarms(*mqtt_news_), std::back_inserter(status.alarms));
    }
    alarm_log_.log(status.alarms);
    // While the disk stalls, an alarm that comes and goes must not fill its queue.
    constexpr std::int64_t kMostUnsyncedEvents = 256;
    if (ledger_.unsynced_entries() > kMostUnsyncedEvents) return;
    for (const Event& event : alarm_log_.events(status)) ledger_.record(event, [] {});
  }

  // Each stands only on those above it.
  std::string calibration_hash_;
  StationOptions options_;
  SettingsText recipe_text_;
  std::shared_ptr<const Recipe> recipe_;
  std::shared_ptr<const Recipe> certificate_;
  Logger logger_{options_.store.log};
  Log log_ = logger_.log();
  /// Wakes the line's thread.
  Doorbell bell_;
  Board board_;
  Outbox signals_{bell_};
  Watchdog watchdog_{board_};
  OpenArchive archive_;
  // These read the results before the database writer takes them over.
  HistoryPort history_{archive_.results().history()};
  CheckBook checks_{options_.intervals, archive_.results(), history_.history()};
  std::string last_plc_result_ = archive_.results().last_result_of_requests(kPlcRequestPattern);
  Followers followers_{options_, archive_, board_, signals_, log_};
  std::unique_ptr<Source> source_;
  Pipeline pipeline_;
  DiskLedger ledger_;
  // After the ledger, which has shown that the system allows the priority.
  StationSockets sockets_{options_.security, log_, options_.scheduling.network_priority()};
  ZeroMqPort zeromq_port_{sockets_};
  BoardPort board_port_{board_};
  std::optional<ModbusPort> plc_;
  std::vector<Port*> ports_{&zeromq_port_, &board_port_, &history_, &checks_};
  std::optional<Dashboard> dashboard_;
  AlarmLog alarm_log_{log_, archive_.alarm_codes};
  std::shared_ptr<const Forwarder::News> mqtt_news_ = std::make_shared<const Forwarder::News>();
  Tally tally_;
};

Assembly::Assembly(Device& device, const Setup& setup, StationOptions options)
    : Assembly(flashes_of(device, setup), std::move(options)) {}
Assembly::Assembly(const SourcePlan& source, StationOptions options)
    : parts_(std::make_unique<Parts>(source, std::move(options))) {}
Assembly::~Assembly() = default;
void Assembly::run(std::optional<int> signals) { parts_->run(signals); }
Tally Assembly::finish() { return parts_->finish(); }
const std::string& Assembly::publish_endpoint() const { return parts_->publish_endpoint; }
const std::string& Assembly::control_endpoint() const { return parts_->control_endpoint; }
int Assembly::modbus_port() const { return parts_->modbus_port; }

}  // namespace manysuns
