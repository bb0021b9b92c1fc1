#include "store/event_log.h"

#include <algorithm>
#include <filesystem>

#include "store/cell_index.h"
#include "store/chart_store.h"
#include "support/clock.h"

namespace manysuns {
namespace {

constexpr std::int64_t kFirstFormatWithEvents = 3;

struct TimedLine {
  std::int64_t time_us = 0;
  std::int64_t seq = 0;
  std::string text;
};

std::vector<TimedLine> stored_events(const std::string& folder) {
  ResultStore results(folder, Access::kRead);
  std::vector<TimedLine> lines;
  if (results.database().integer("PRAGMA user_version") < kFirstFormatWithEvents) return lines;
  Statement select(results.database(), "SELECT time_us, seq, content FROM events ORDER BY number");
  for (auto rows = select.query(); rows.next();) lines.push_back({rows.integer(0), rows.integer(1), rows.bytes(2)});
  return lines;
}

// They have a file of their own, since the charts' thread must never hold a lock that a result waits for.
std::vector<TimedLine> stored_signals(const std::string& folder) {
  std::vector<TimedLine> lines;
  if (!std::filesystem::exists(std::filesystem::path(folder) / "charts.sqlite")) return lines;
  ChartStore charts(folder, Access::kRead);
  for (const std::string& text : charts.signals_after(0, charts.signal_count())) {
    Json signal{{"schema", kSchema}, {"event", "signal"}};
    signal.update(Json::parse(text));
    lines.push_back({parse_rfc3339(text_at(signal, "time")).value_or(0), signal["seq"], to_text(signal)});
  }
  return lines;
}

}  // namespace

std::optional<Note> note_of(const Event& event) {
  switch (event.kind) {
    case Event::Kind::kStartLot:
      return Note{kLotNote, event.lot};
    case Event::Kind::kEndLot:
      return Note{kLotNote, ""};
    case Event::Kind::kStart:
    case Event::Kind::kChangeProduct:
      if (event.product.empty()) break;
      return Note{kProductNote, event.product};
    case Event::Kind::kResetSpc:
      return Note{baseline_note(event.product), std::to_string(event.seq)};
    case Event::Kind::kChangeBox:
      return Note{changed_box_note(event.bin), std::to_string(event.box)};
    case Event::Kind::kAlarm:
    case Event::Kind::kAlarmOver:
      return Note{kAlarmNotes + event.code, event.message};
    case Event::Kind::kReloadRecipe:
      break;
  }
  return std::nullopt;
}

void for_each_event(const std::string& folder, const CellFilter& filter,
                    const std::function<void(const std::string&)>& visit) {
  const std::vector<TimedLine> events = stored_events(folder);
  const std::vector<TimedLine> signals = stored_signals(folder);
  const auto offer = [&](const TimedLine& line) {
    if (line.seq >= filter.from_seq && line.seq <= filter.to_seq && line.time_us >= filter.since_us &&
        line.time_us < filter.until_us)
      visit(line.text);
  };
  // Each list keeps its own order, even where the clock was set back.
  auto signal = signals.begin();
  for (const TimedLine& event : events) {
    for (; signal != signals.end() && signal->time_us <= event.time_us; ++signal) offer(*signal);
    offer(event);
  }
  std::for_each(signal, signals.end(), offer);
}

}  // namespace manysuns
