#include "results/history.h"

#include <algorithm>
#include <utility>

#include "support/json.h"

namespace manysuns {

// NOLINTBEGIN(misc-const-correctness): the variables are the library's.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(CellRun, first_seq, cells)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SeqSpan, from_seq, to_seq)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(History, not_measured, last_fault_detail, causes, broken_limits,
                                                lacking_values, product, unchecked)
// NOLINTEND(misc-const-correctness)

namespace {

/// Without checks the spans would pile up. Past this, the oldest two become one.
constexpr std::size_t kMostSpans = 32;

CellRun longer(const CellRun& run, std::int64_t seq) { return {run.cells == 0 ? seq : run.first_seq, run.cells + 1}; }

/// The runs of these keys go on, and all others end.
void go_on(CellRuns& runs, const std::vector<std::string>& keys, std::int64_t seq) {
  CellRuns before = std::exchange(runs, {});
  for (const std::string& key : keys) runs[key] = longer(before[key], seq);
}

void add_to_runs(History& history, const Verdict& verdict) {
  const Judgement& judgement = verdict.judgement;
  if (!verdict.measured) {
    history.not_measured = longer(history.not_measured, verdict.seq);
    if (!judgement.reasons.empty()) history.last_fault_detail = judgement.reasons.front().fault.detail;
    return;
  }
  history.not_measured = {};
  history.last_fault_detail.clear();
  std::vector<std::string> broken;
  std::vector<std::string> lacking;
  for (const Reason& reason : judgement.reasons) (reason.rejects() ? broken : lacking).push_back(reason.value);
  if (judgement.cause) {
    go_on(history.causes, {std::string(name_of(*judgement.cause))}, verdict.seq);
    go_on(history.broken_limits, broken, verdict.seq);
    std::erase_if(history.lacking_values, [&](const auto& run) { return std::ranges::count(lacking, run.first) == 0; });
    return;
  }
  go_on(history.lacking_values, lacking, verdict.seq);
  if (judgement.pass) history.causes = history.broken_limits = {};
}

}  // namespace

void History::add(const Verdict& verdict) {
  if (verdict.product != product) {
    std::vector<SeqSpan>& earlier = unchecked[std::exchange(product, verdict.product)];
    if (!earlier.empty() && earlier.back().to_seq == 0) earlier.back().to_seq = verdict.seq - 1;
  }
  std::vector<SeqSpan>& spans = unchecked[product];
  if (verdict.check) {
    if (verdict.judgement.pass) spans.clear();
    return;
  }
  if (spans.empty() || spans.back().to_seq != 0) spans.push_back({verdict.seq});
  if (spans.size() > kMostSpans) {
    spans[1].from_seq = spans[0].from_seq;
    spans.erase(spans.begin());
  }
  add_to_runs(*this, verdict);
}

std::vector<SeqSpan> History::unchecked_before(const std::string& of_product, std::int64_t check_seq) const {
  std::vector<SeqSpan> before;
  if (!unchecked.contains(of_product)) return before;
  for (const auto& [from_seq, to_seq] : unchecked.at(of_product)) {
    if (from_seq < check_seq) before.push_back({from_seq, to_seq == 0 || to_seq >= check_seq ? check_seq - 1 : to_seq});
  }
  return before;
}

std::string History::save() const { return to_text(nlohmann::json(*this)); }

History History::load(const std::string& saved) { return nlohmann::json::parse(saved); }

}  // namespace manysuns
