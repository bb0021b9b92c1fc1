#include "line/process_control.h"

#include <algorithm>

namespace manysuns {
namespace {

constexpr const char* kMonitorState = "monitor";
constexpr std::int64_t kShownSignals = 10;

}  // namespace

ProcessControl::ProcessControl(const std::string& folder, spc::MonitorOptions options, Board& board, Follower::Log log)
    : options_(std::move(options)),
      board_(board),
      results_(folder, Access::kRead),
      charts_(folder),
      monitor_(restore()),
      follower_(
          folder, monitor_.state().last_seq + 1, [this](const StoredCell& cell) { visit(cell); }, std::move(log)) {
  read_signals();
  show();
}

std::int64_t ProcessControl::baseline_seq() { return std::stoll(results_.note(kBaselineNote).value_or("1")); }

// The state is saved only now and then. The cells since are still in the store, and are simply charted again.
spc::Monitor ProcessControl::restore() {
  const auto saved = charts_.state(kMonitorState);
  if (!saved) return {options_, baseline_seq()};
  const spc::Monitor monitor(options_, Json::parse(*saved));
  return monitor.state().first_seq < baseline_seq() ? spc::Monitor(options_, baseline_seq()) : monitor;
}

void ProcessControl::visit(const StoredCell& cell) {
  if (const std::int64_t first = baseline_seq(); first > monitor_.state().first_seq && cell.seq >= first)
    monitor_ = {options_, first};
  std::vector<std::string> signals;
  for (const Json& signal : monitor_.add(Json::parse(cell.result()))) signals.push_back(to_text(signal));
  if (!signals.empty() || cell.seq % 25 == 0) charts_.save(kMonitorState, to_text(monitor_.save()), signals);
  if (!signals.empty()) read_signals();
  for (std::string& signal : signals) board_.signals.post(std::move(signal));
  show();
}

void ProcessControl::read_signals() {
  signal_count_ = charts_.signal_count();
  latest_signals_ = charts_.signals_after(signal_count_ - kShownSignals, kShownSignals);
}

void ProcessControl::show() { board_.process.set({monitor_.state(), latest_signals_, signal_count_}); }

}  // namespace manysuns
