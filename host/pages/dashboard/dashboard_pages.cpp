#include "pages/dashboard/dashboard_pages.h"

#include <fmt/format.h>

#include <algorithm>

#include "pages/dashboard/chart_panels.h"
#include "pages/dashboard/histograms.h"
#include "pages/dashboard/local_time.h"
#include "support/clock.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr std::size_t kListedCells = 12;
constexpr std::int64_t kCellsInHistogram = 1000;
/// Of more bins than this, only those with cells are listed.
constexpr std::size_t kMostEmptyBins = 12;

/// Those of the open lot, which outlive a restart. Without a lot, those since the start.
Json counts_in(const Json& status) {
  const Json* of_lot = find_path(status, "lot_counts");
  return of_lot != nullptr && of_lot->is_object() ? *of_lot : status;
}

Html alarms_of(const Json& status) {
  Html alarms;
  if (const std::string fault = text_at(status, "fault"); !fault.empty())
    alarms += element("p class=alarm", "The line has stopped: " + fault);
  if (text_at(status, "state") == "stalled") alarms += element("p class=alarm", "The line has given no sign for 3 s.");
  for (const Json& alarm : status.value("alarms", Json::array()))
    alarms += element("p class=alarm", text_at(alarm, "message"));
  return alarms.markup().empty() ? alarms : element("div class=alarms", alarms);
}

Html menu(const std::string& root) {
  const Html field = Html::trusted(
      R"(<input name="name" type="search" placeholder="A cell's name" aria-label="A cell's name" required>)");
  return element("nav", link(root, "Line") + link(root + "lots", "Lots and reports") +
                            element(fmt::format(R"(form action="{}find")", root), field + element("button", "Find")));
}

Html box_state(const Json& status, const std::string& bin) {
  for (const Json& one : status.value("boxes", Json::array())) {
    if (text_at(one, "bin") != bin) continue;
    if (!one["full_box"].is_null())
      return element("span class=bad", fmt::format("no. {} is full", to_text(one["full_box"])));
    return fmt::format("no. {}: {} of {}", to_text(one["box"]["number"]), to_text(one["box"]["count"]),
                       to_text(one["box"]["capacity"]));
  }
  return {};
}

Html bins_panel(const Json& status, const Recipe& recipe) {
  Counts counts = counts_in(status).value("bins", Counts());
  double most = 1;
  for (const auto& [name, count] : counts) most = std::max(most, static_cast<double>(count));
  Rows rows;
  const auto add = [&](const Bin& bin) {
    const auto counted_bin = counts.extract(bin.name);
    if (bin.name.empty() || (!counted_bin && recipe.bins.size() > kMostEmptyBins)) return;
    const std::int64_t count = counted_bin ? counted_bin.mapped() : 0;
    rows.push_back({bin.number != 0 ? std::to_string(bin.number) : "", bin.name, std::to_string(count),
                    bar(static_cast<double>(count) / most), element("span class=name", box_state(status, bin.name))});
  };
  std::ranges::for_each(recipe.bins, add);
  add(recipe.reject);
  add(recipe.retest);
  // Those of earlier recipes.
  for (const auto& [name, count] : Counts(counts)) add({name});
  return panel("Bins", table({">No.", "Bin", ">Cells", "", status.value("boxes", Json()).empty() ? "" : "Box"}, rows));
}

/// From the latest cells. It falls away when they stop coming.
std::string cells_an_hour(const std::vector<ShownCell>& newest_first) {
  if (newest_first.size() < 2) return "-";
  const std::int64_t last_us = newest_first.front().verdict.time_us;
  const auto gaps = static_cast<double>(newest_first.size() - 1);
  const auto span_us = static_cast<double>(last_us - newest_first.back().verdict.time_us);
  const double overdue_us = std::max(static_cast<double>(utc_us() - last_us) - span_us / gaps, 0.0);
  return fmt::format("{:.0f}", 3.6e9 * gaps / std::max(span_us + overdue_us, 1.0));
}

Html heading_of(const Json& status) {
  const std::string state = text_at(status, "state");
  const std::string lot = text_at(status, "lot");
  std::string device =
      text_at(status, "trigger") == "files" ? "Another tester's files" : "Device " + text_at(status, "device");
  if (status.value("simulated", false)) device = "Simulated";
  if (const std::string product = text_at(status, "product"); !product.empty()) device += " · product " + product;
  if (const auto checked_us = parse_rfc3339(text_at(status, "check.last_good.time")))
    device += " · last good check " + recent_time(*checked_us);
  return element("h1", Html("Station " + text_at(status, "station") + ": ") +
                           element(state == "running" ? "span class=good" : "span class=bad", state)) +
         element("p class=note", Html(fmt::format("{} · recipe {} · ", device, text_at(status, "recipe"))) +
                                     (lot.empty() ? "no lot" : link("report?lot=" + url_part(lot), "lot " + lot)) +
                                     (lot.empty() ? " · counts since the start" : " · counts of the whole lot"));
}

}  // namespace

Json latest_status(const Board& board) {
  constexpr std::int64_t kStalledNs = 3'000'000'000;
  const auto beat = board.heartbeat.get();
  if (beat->status.empty()) return {{"state", "starting"}};
  Json status = Json::parse(beat->status);
  if (monotonic_ns() - beat->monotonic_ns > kStalledNs) status["state"] = "stalled";
  return status;
}

std::string side_page(const Board& board, const std::string& title, const Html& body, const std::string& root) {
  return page(title + " – manysuns", alarms_of(latest_status(board)) + menu(root) + body);
}

void LinePage::catch_up(ResultStore& store) {
  const std::int64_t last_seq = store.last_seq();
  const std::int64_t first_seq = last_seq - kCellsInHistogram + 1;
  store.for_each({.from_seq = std::max(first_seq, recent_.empty() ? 0 : recent_.front().verdict.seq + 1),
                  .to_seq = last_seq,
                  .with_checks = true},
                 [&](const StoredCell& cell) { recent_.emplace_front(cell); });
  while (!recent_.empty() && recent_.back().verdict.seq < first_seq) recent_.pop_back();
}

Html LinePage::body() {
  const Json status = latest_status(board_);
  const auto view = board_.process.get();
  ResultStore store(folder_, Access::kRead);
  const std::scoped_lock lock(mutex_);
  catch_up(store);
  const auto recipe = recipes_.get(store, text_at(status, "recipe_hash"));

  std::vector<ShownCell> listed;
  Histograms histograms;
  std::int64_t drawn = 0;
  for (const ShownCell& cell : recent_) {
    if (listed.size() < kListedCells) listed.push_back(cell);
    // Another program means another product.
    if (cell.result.program_hash != recent_.front().result.program_hash) continue;
    if (!cell.verdict.measured || cell.outcome == Outcome::kCheck) continue;
    histograms.add(*recipe, cell);
    ++drawn;
  }
  const Json counts = counts_in(status);
  const Html tiles =
      tile("Cells an hour", cells_an_hour(listed)) + tile("Yield, %", fixed_or_dash(counts, "yield", 1, 100)) +
      tile("Passed", fixed_or_dash(counts, "passed", 0)) + tile("Failed", fixed_or_dash(counts, "failed", 0)) +
      tile("Not measured", fixed_or_dash(counts, "not_measured", 0));
  const Html panels = histograms.panels(*recipe, "the last " + counted(drawn, "cell")) + bins_panel(status, *recipe) +
                      blame_panels(counts.value("causes", Counts()), counts.value("reasons", Counts())) +
                      signals_panel(*view);
  return alarms_of(status) + heading_of(status) + element("div class=tiles", tiles) +
         element(R"(div class="grid halves")", panels) +
         element(R"(div class="grid quarters")", chart_panels(view->charts)) +
         panel("Latest cells", listed.empty() ? element("p class=note", "No cell yet.") : cell_table(listed, true));
}

// The menu stands outside what is fetched anew, so that a name can be typed in peace.
std::string LinePage::whole() {
  return page(
      text_at(latest_status(board_), "station") + " – manysuns",
      element("div class=live", element("div id=lost role=alert hidden", {}) + element("main", body()) + menu("./")),
      element(R"(script src="dashboard.js" defer)", {}));
}

}  // namespace manysuns
