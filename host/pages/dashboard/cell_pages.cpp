#include "pages/dashboard/cell_pages.h"

#include <fmt/format.h>

#include <algorithm>

#include "pages/dashboard/local_time.h"
#include "pages/dashboard/shown_cell.h"
#include "pages/report/report.h"
#include "quality/recipes/wording.h"
#include "results/analysis_json.h"
#include "sources/replay/stored_flash.h"
#include "store/cell_index.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr std::size_t kMostFound = 50;

std::optional<ShownCell> stored_cell_of(ResultStore& store, std::int64_t seq) {
  std::optional<ShownCell> cell;
  store.for_each({.from_seq = seq, .to_seq = seq, .with_checks = true},
                 [&](const StoredCell& stored) { cell.emplace(stored); });
  return cell;
}

Html cell_facts(const ShownCell& cell) {
  const Verdict& verdict = cell.verdict;
  const int number = verdict.judgement.bin_number;
  Html facts =
      element("b", fmt::format("Bin {}{}", verdict.judgement.bin, number != 0 ? fmt::format(" (no. {})", number) : ""));
  if (const auto& box = verdict.box)
    facts += fmt::format(" · box {}, cell {} of {}", box->number, box->count, box->capacity);
  facts += fmt::format(" · cell no. {} · {}", verdict.seq, local_time(verdict.time_us));
  if (!verdict.lot.empty()) facts += Html(" · ") + link("../report?lot=" + url_part(verdict.lot), "lot " + verdict.lot);
  if (verdict.simulated) facts += " · simulated";
  for (const auto& [name, value] : cell.result.inputs)
    facts += fmt::format(" · {} {}", label_of(std::string(kInputPrefix) + name), value);
  Html lines = element("p", facts);
  std::vector<std::string> corrected;
  for (const char* key : {"stc.pmp_w", "stc.efficiency", "stc.voc_v", "stc.isc_a", "stc.ff"}) {
    if (const auto value = cell.result.value(key)) corrected.push_back(label_of(key) + ' ' + amount_of(key, *value, 5));
  }
  if (!corrected.empty()) lines += element("p", fmt::format("At 1 sun and 25 °C: {}", fmt::join(corrected, " · ")));
  for (const CellFile& file : cell.result.files)
    lines += element("p class=note", fmt::format("From {}, written {}", file.name, local_time(file.time_us)));
  Html reasons;
  for (const std::string& reason : verdict.judgement.reasons) reasons += element("li", reason_in_words(reason) + '.');
  return reasons.markup().empty() ? lines : lines + panel("Why it did not pass", element("ul", reasons), "warn");
}

Html curves_or_values(const std::string& folder, const ShownCell& cell) try {
  const StoredFlash flash = load_stored_flash(folder, cell.verdict.seq);
  Analyzer analyzer;
  Analysis analysis;
  analyzer.analyze(flash.measurement, analysis);
  Json result = analysis_json(analysis, flash.measurement);
  result["junctions"] = flash.measurement.junctions;
  add_curves(analysis, result);
  return report_body(result, analyzer, analysis);
} catch (const Error& error) {
  Rows rows;
  for (const Value& value : value_table()) {
    if (const auto number = cell.result.value(value.key))
      rows.push_back({value.label, amount_of(value.key, *number, 5)});
  }
  return element("p class=note", fmt::format("No curves: {}.", error.what())) +
         panel("Stored values", table({"", ""}, rows));
}

}  // namespace

TitledBody cell_body(const std::string& folder, std::int64_t seq) {
  ResultStore store(folder, Access::kRead);
  const auto cell = stored_cell_of(store, seq);
  if (!cell) fail("There is no cell {}. Those from {} to {} are kept.", seq, store.first_seq(), store.last_seq());
  const std::string& name = cell->verdict.cell_id;
  return {name, element("h1", Html(name + ": ") + verdict_word(*cell)) + cell_facts(*cell) +
                    (cell->verdict.measured ? curves_or_values(folder, *cell) : Html())};
}

Html found_cells_body(const std::string& folder, const std::string& name) {
  ResultStore store(folder, Access::kRead);
  std::vector<std::int64_t> seqs = find_cells(store.database(), name, kMostFound);
  const bool more = seqs.size() == kMostFound;
  if (!name.empty() && name.size() < 16 && name.find_first_not_of("0123456789") == std::string::npos &&
      std::ranges::count(seqs, std::stoll(name)) == 0) {
    seqs.push_back(std::stoll(name));
  }
  std::vector<ShownCell> cells;
  for (const std::int64_t seq : seqs) {
    if (auto cell = stored_cell_of(store, seq)) cells.push_back(std::move(*cell));
  }
  const Html heading = element("h1", "Find " + in_quotes(name));
  if (cells.empty()) return heading + element("p", "No cell has such a name.");
  return heading + panel(more ? fmt::format("The first {}; type more of the name", cells.size())
                              : counted(cells.size(), "verdict"),
                         cell_table(cells, true));
}

}  // namespace manysuns
