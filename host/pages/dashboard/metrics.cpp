#include "pages/dashboard/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

#include <cmath>

namespace manysuns {

std::string metrics_text(const Json& status, const ProcessView& process) {
  prometheus::Registry registry;
  const prometheus::Labels station{{"station", text_at(status, "station")}};
  const auto counter = [&](const std::string& name, const std::string& help) -> auto& {
    return prometheus::BuildCounter().Name("manysuns_" + name).Help(help).Labels(station).Register(registry);
  };
  const auto gauge = [&](const std::string& name, const std::string& help) -> auto& {
    return prometheus::BuildGauge().Name("manysuns_" + name).Help(help).Labels(station).Register(registry);
  };
  const auto number = [&](std::string_view path) { return number_at(status, path).value_or(0); };
  const auto count_each = [&](const char* key, const char* label, prometheus::Family<prometheus::Counter>& family) {
    const Json counts = status.value(key, Json::object());
    for (const auto& [name, count] : counts.items()) family.Add({{label, name}}).Increment(count.get<double>());
  };

  gauge("running", "1 while the line takes cells.").Add({}).Set(text_at(status, "state") == "running" ? 1 : 0);
  gauge("last_seq", "The number of the last cell.").Add({}).Set(number("seq"));
  gauge("cells_in_flight", "Cells that wait for a verdict.").Add({}).Set(number("in_flight"));
  auto& cells = counter("cells_total", "Verdicts, by outcome.");
  for (const char* outcome : {"passed", "failed", "not_measured"})
    cells.Add({{"outcome", outcome}}).Increment(number(outcome));
  count_each("bins", "bin", counter("binned_total", "Verdicts, by bin."));
  count_each("reasons", "reason", counter("reasons_total", "Reasons for not passing."));
  count_each("causes", "cause", counter("causes_total", "Rejects, by cause."));
  counter("held_flashes_total", "Flashes that the timer had to hold back.").Add({}).Increment(number("held_flashes"));
  count_each("stage_total_s", "stage", counter("stage_seconds_total", "Time spent in each stage."));

  gauge("synced_seq", "The last cell that survives a loss of power.").Add({}).Set(number("synced_seq"));
  gauge("disk_free_bytes", "Free space on the data folder's disk.").Add({}).Set(number("disk.free_bytes"));
  auto& stored = gauge("store_bytes", "The size of each database.");
  for (const std::string file : {"results", "flashes"})
    stored.Add({{"file", file}}).Set(number("disk." + file + "_bytes"));
  gauge("disk_days_left", "Until the disk is full, at the recent pace; +Inf where it is not filling.")
      .Add({})
      .Set(number_at(status, "disk.days_left").value_or(HUGE_VAL));
  if (const auto delivered = number_at(status, "mqtt.delivered_seq")) {
    gauge("mqtt_delivered_seq", "The last cell that the broker has accepted.").Add({}).Set(*delivered);
    counter("mqtt_lost_cells_total", "Cells removed before the broker had them.")
        .Add({})
        .Increment(number("mqtt.lost_cells"));
  }
  const Json raised = status.value("alarms", Json::array());
  gauge("alarms", "How many alarms are raised.").Add({}).Set(static_cast<double>(raised.size()));
  auto& by_code = gauge("alarm", "1 for each alarm that is raised.");
  for (const Json& alarm : raised) by_code.Add({{"code", text_at(alarm, "code")}}).Set(1);

  counter("spc_signals_total", "Signals of the control charts, in this data folder.")
      .Add({})
      .Increment(static_cast<double>(process.signal_count));
  auto& alarms = gauge("spc_alarm", "1 while a value's last subgroup is out of control.");
  for (const spc::Track& track : process.charts.tracks)
    alarms.Add({{"value", track.key}}).Set(track.alarms.empty() ? 0 : 1);
  alarms.Add({{"value", "yield"}}).Set(process.charts.yield.alarms.empty() ? 0 : 1);
  return prometheus::TextSerializer().Serialize(registry.Collect());
}

}  // namespace manysuns
