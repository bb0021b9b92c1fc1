#include "station/alarms.h"

#include <fmt/core.h>

#include <algorithm>

#include "results/inputs.h"
#include "results/wording.h"
#include "support/text.h"

namespace manysuns {
namespace {

/// Long enough to span a holiday.
constexpr double kWarningDays = 14;
/// A shorter burst, such as a replay, says little about the coming days.
constexpr double kLeastPaceSpanS = 600;

/// Null where none is so long.
const CellRuns::value_type* longest_run(const CellRuns& runs, std::int64_t least_cells) {
  const auto longest = std::ranges::max_element(runs, {}, [](const auto& run) { return run.second.cells; });
  return longest != runs.end() && longest->second.cells >= least_cells ? &*longest : nullptr;
}

std::string failed_in_a_row(const CellRun& run, std::string_view what, Cause cause) {
  return fmt::format("{} cells in a row failed for one reason, from cell {} on: {}. Look at {}.", run.cells,
                     run.first_seq, what, where_to_look(cause));
}

/// A cause says more than a limit, which may be only its symptom. Empty where there is no run.
std::string reject_run_message(const History& history, std::int64_t least_cells) {
  if (const auto* run = longest_run(history.causes, least_cells)) {
    const Cause cause = cause_named(run->first).value_or(Cause::kOther);
    if (cause != Cause::kInput && cause != Cause::kOther) return failed_in_a_row(run->second, label_of(cause), cause);
  }
  if (const auto* run = longest_run(history.broken_limits, least_cells)) {
    return failed_in_a_row(run->second, label_of(run->first),
                           run->first.starts_with(kInputPrefix) ? Cause::kInput : Cause::kOther);
  }
  const auto* run = longest_run(history.lacking_values, least_cells);
  if (run == nullptr) return {};
  return fmt::format(
      "{} cells in a row went to re-test, from cell {} on: {} is missing or in doubt. That says nothing against the "
      "cells. Look at {}.",
      run->second.cells, run->second.first_seq, label_of(run->first),
      run->first.starts_with(kInputPrefix) ? where_to_look(Cause::kInput) : "the warnings in their results");
}

}  // namespace

std::vector<Alarm> run_alarms(const History& history, const RunLengths& lengths) {
  std::vector<Alarm> alarms;
  if (const CellRun& run = history.not_measured; run.cells >= lengths.not_measured) {
    alarms.push_back(
        {"not_measured_run", fmt::format("{} cells in a row were not measured, from cell {} on. The last cause: {}.",
                                         run.cells, run.first_seq, history.last_fault_detail)});
  }
  if (std::string message = reject_run_message(history, lengths.rejects); !message.empty())
    alarms.push_back({"reject_run", std::move(message)});
  return alarms;
}

std::vector<Alarm> disk_alarms(const DiskUse& disk) {
  const bool soon_full = disk.days_left && *disk.days_left < kWarningDays && disk.pace_span_s >= kLeastPaceSpanS;
  if (!soon_full && !disk.short_of_room) return {};
  return {{"disk_low",
           fmt::format("The disk has {:.0f} MB free.{}{} Free some space, or set --results-cap-mb.",
                       1e-6 * static_cast<double>(disk.free_bytes),
                       disk.short_of_room ? " Raw flashes are being given up." : "",
                       soon_full ? fmt::format(" At this pace it is full in {:.1f} days.", *disk.days_left) : "")}};
}

std::vector<Alarm> mqtt_alarms(const Forwarder::News& news) {
  std::vector<Alarm> alarms;
  if (!news.refusal.empty()) alarms.push_back({"mqtt_refused", fmt::format("MQTT broker: {}.", news.refusal)});
  if (news.losing) {
    alarms.push_back(
        {"mqtt_lost_cells",
         fmt::format("--results-cap-mb has removed {} cells that MQTT had not delivered.", news.lost_cells)});
  }
  return alarms;
}

void AlarmLog::log(const std::vector<Alarm>& alarms) {
  std::set<std::string> before = std::exchange(logged_, {});
  for (const Alarm& alarm : alarms) {
    logged_.insert(alarm.code);
    if (before.erase(alarm.code) == 0) log_(fmt::format("Alarm {}: {}", alarm.code, printable(alarm.message)));
  }
  for (const std::string& code : before) log_(fmt::format("Alarm {} is over.", code));
}

std::vector<Event> AlarmLog::events(const Status& status) {
  std::vector<Event> events;
  const auto add = [&](Event::Kind kind, const Alarm& alarm) {
    events.push_back({.kind = kind,
                      .time_us = status.time_us,
                      .seq = status.seq + 1,
                      .lot = status.lot,
                      .product = status.product,
                      .code = alarm.code,
                      .message = alarm.message});
  };
  std::set<std::string> before = std::exchange(stored_, {});
  for (const Alarm& alarm : status.alarms) {
    stored_.insert(alarm.code);
    if (before.erase(alarm.code) == 0) add(Event::Kind::kAlarm, alarm);
  }
  for (const std::string& code : before) add(Event::Kind::kAlarmOver, {code});
  return events;
}

}  // namespace manysuns
