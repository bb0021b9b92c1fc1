#include "pages/dashboard/shown_cell.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "pages/dashboard/local_time.h"
#include "results/result_json.h"
#include "results/wording.h"
#include "support/clock.h"

namespace manysuns {
namespace {

std::string first_reason(const ShownCell& cell) {
  const Judgement& judgement = cell.verdict.judgement;
  const std::vector<Reason>& reasons = judgement.reasons;
  if (reasons.empty()) return {};
  return (judgement.cause ? fmt::format("{}. ", label_of(*judgement.cause)) : "") + reason_in_words(reasons.front()) +
         (reasons.size() > 1 ? fmt::format(" (and {} more)", reasons.size() - 1) : "");
}

using CountedRow = std::pair<Html, std::int64_t>;

Html counts_table(const char* heading, std::vector<CountedRow> counts) {
  if (counts.empty()) return element("p class=note", "None.");
  std::ranges::stable_sort(counts, std::greater(), &CountedRow::second);
  Rows rows;
  for (const auto& [label, count] : counts)
    rows.push_back(
        {label, std::to_string(count), bar(static_cast<double>(count) / static_cast<double>(counts[0].second))});
  return table({heading, ">Cells", ""}, rows);
}

}  // namespace

ShownCell::ShownCell(const StoredCell& stored) : outcome(stored.outcome) {
  const Json json = Json::parse(stored.result());
  verdict = read_verdict(json);
  result = result_to_judge(json);
  result.program_hash = text_at(json, "program_hash");
  result.calibration_hash = text_at(json, "calibration_hash");
  for (const Json& file : json.value("files", Json::array()))
    result.files.push_back({text_at(file, "name"), parse_rfc3339(text_at(file, "time")).value_or(0)});
}

std::shared_ptr<const Recipe> RecipeShelf::get(ResultStore& store, const std::string& hash) {
  constexpr std::size_t kMostRecipes = 64;
  if (const auto known = recipes_.find(hash); known != recipes_.end()) return known->second;
  if (recipes_.size() == kMostRecipes) recipes_.clear();
  try {
    return recipes_.emplace(hash, std::make_shared<const Recipe>(read_recipe(store.settings(hash)))).first->second;
  } catch (const Error&) {
    return std::make_shared<const Recipe>(Recipe{.bins = {}});
  }
}

Html verdict_word(const ShownCell& cell) {
  if (cell.outcome == Outcome::kCheck && cell.verdict.measured)
    return cell.verdict.judgement.pass ? element("span class=good", "check passed")
                                       : element("span class=bad", "check failed");
  if (cell.verdict.judgement.pass) return element("span class=good", "pass");
  return element("span class=bad", cell.verdict.measured ? "fail" : "not measured");
}

std::string shown_number(const Value& value, std::optional<double> number) {
  if (!number) return "–";
  const double scaled = *number * value.unit.scale;
  const std::string_view symbol = value.unit.symbol;
  // A tester's files may be of a module, or of a square millimetre.
  if (scaled != 0 && (std::abs(scaled) < 0.01 || std::abs(scaled) > 1e6)) return fmt::format("{:.3g}", scaled);
  return fmt::format("{:.{}f}", scaled, symbol == "W" ? 4 : (symbol == "%" ? 2 : (symbol == "mV" ? 1 : 3)));
}

Html blame_panels(const Counts& causes, const Counts& reasons) {
  std::vector<CountedRow> by_cause;
  for (const auto& [name, count] : causes) {
    const Cause cause = cause_named(name).value_or(Cause::kOther);
    by_cause.emplace_back(
        Html(label_of(cause)) + element("small class=hint", fmt::format("Look at {}.", where_to_look(cause))), count);
  }
  std::vector<CountedRow> by_reason;
  for (const auto& [key, count] : reasons) by_reason.emplace_back(label_of(key), count);
  return panel("Causes of rejects", counts_table("Cause", by_cause)) +
         panel("Reasons for failing", counts_table("Reason", by_reason));
}

Html cell_table(std::span<const ShownCell> cells, bool linked) {
  const auto any_has = [&](const char* key) {
    return std::ranges::any_of(cells, [&](const ShownCell& cell) { return cell.result.value(key).has_value(); });
  };
  const bool as_measured = !any_has("stc.pmp_w") && any_has("iv.pmp_w");
  const std::array shown{as_measured ? "iv.pmp_w" : "stc.pmp_w", as_measured ? "iv.efficiency" : "stc.efficiency",
                         "turek.rs_mpp_ohm"};
  std::vector<std::string> headings{">No.", "Time", "Cell"};
  for (const char* key : shown) headings.push_back('>' + value_named(key).title());
  headings.insert(headings.end(), {"Verdict", "Bin", "Reason"});
  Rows rows;
  for (const ShownCell& cell : cells) {
    const Verdict& verdict = cell.verdict;
    std::vector<Html>& row = rows.emplace_back(
        std::vector<Html>{std::to_string(verdict.seq),
                          element("time", linked ? recent_time(verdict.time_us) : local_time(verdict.time_us, "%F %T")),
                          linked ? link(fmt::format("cell/{}", verdict.seq), verdict.cell_id)
                                 : element("span class=name", verdict.cell_id)});
    for (const char* key : shown) row.emplace_back(shown_number(value_named(key), cell.result.value(key)));
    row.insert(row.end(), {verdict_word(cell), verdict.judgement.bin, first_reason(cell)});
  }
  return table({headings.begin(), headings.end()}, rows);
}

}  // namespace manysuns
