#include "station/run_watch.h"

#include <fmt/core.h>

#include <algorithm>

#include "quality/recipes/wording.h"
#include "results/result_json.h"

namespace manysuns {

RunWatch::RunWatch(const RunLengths& lengths, ResultStore& results) : lengths_(lengths) {
  constexpr std::int64_t kMoreCells = 100;
  results.for_each({.from_seq = results.last_seq() - std::max(lengths.not_measured, lengths.rejects) - kMoreCells},
                   [this](const StoredCell& cell) { count(read_verdict(Json::parse(cell.verdict))); });
}

void RunWatch::count(const Verdict& verdict) {
  if (verdict.check) return;
  not_measured_ = verdict.measured ? Run{} : not_measured_.with(verdict.seq);
  if (!verdict.measured) {
    const std::string words = reason_in_words(verdict.judgement.reasons.at(0));
    last_cause_ = words.substr(words.find(": ") + 2);
    return;
  }
  std::map<std::string, Run> before = std::exchange(rejects_, {});
  Tally own;
  for (const std::string& reason : verdict.judgement.reasons) own.add_reason(reason);
  for (const auto& [key, count] : own.reasons) rejects_[key] = before[key].with(verdict.seq);
}

std::vector<Alarm> RunWatch::alarms() const {
  std::vector<Alarm> alarms;
  if (not_measured_.cells >= lengths_.not_measured) {
    alarms.push_back(
        {"not_measured_run", fmt::format("{} cells in a row were not measured, from cell {} on. The last cause: {}.",
                                         not_measured_.cells, not_measured_.first_seq, last_cause_)});
  }
  const auto longest = std::ranges::max_element(rejects_, {}, [](const auto& run) { return run.second.cells; });
  if (longest != rejects_.end() && longest->second.cells >= lengths_.rejects) {
    const auto& [key, run] = *longest;
    alarms.push_back(
        {"reject_run",
         fmt::format(
             "{} cells in a row failed for one reason, from cell {} on: {}. Look at {} before you blame the cells.",
             run.cells, run.first_seq, label_of(key),
             key.starts_with(kInputPrefix) ? "the instrument that gives it" : "the probes and the recipe")});
  }
  return alarms;
}

}  // namespace manysuns
