#include "pages/dashboard/lot_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "pages/dashboard/histograms.h"
#include "pages/dashboard/local_time.h"
#include "store/cell_index.h"
#include "support/clock.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr std::size_t kMostFailedCells = 50;
constexpr std::size_t kMostStretches = 20;
constexpr std::int64_t kMostLots = 100;
constexpr std::array kReported{"pmp_w", "efficiency", "voc_v", "isc_a", "ff"};
constexpr std::array kAlsoReported{"turek.rs_mpp_ohm", "lr_rs.nondistributed_ohm", "lr_rs.infinity_ohm",
                                   "reverse.current2_a", "temperature_c"};

/// By Welford's method.
struct Moments {
  void add(std::optional<double> value) {
    if (!value) return;
    const double step = *value - mean;
    mean += step / static_cast<double>(++count);
    squares += step * (*value - mean);
    least = std::min(least, *value);
    most = std::max(most, *value);
  }
  [[nodiscard]] std::optional<double> deviation() const {
    return count > 1 ? std::optional(std::sqrt(squares / static_cast<double>(count - 1))) : std::nullopt;
  }

  std::int64_t count = 0;
  double mean = 0;
  double squares = 0;
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
};

std::string percent_of(std::int64_t part, std::int64_t whole) {
  return whole > 0 ? fmt::format("{:.1f}", 100 * static_cast<double>(part) / static_cast<double>(whole)) : "–";
}

class LotSummary {
 public:
  void add(ResultStore& store, const ShownCell& cell) {
    const Verdict& verdict = cell.verdict;
    if (tally_.cells() == 0) first_ = verdict;
    last_ = verdict;
    simulated_ = simulated_ || verdict.simulated;
    tally_.add(verdict);
    recipe_ = recipes_.get(store, verdict.recipe_hash);
    histograms_.add(*recipe_, cell);
    add_to_stretch(cell);

    BinSummary& bin = bins_[verdict.judgement.bin];
    bin.number = verdict.judgement.bin_number;
    if (verdict.box) bin.boxes.add(static_cast<double>(verdict.box->number));
    for (const std::string block : {"stc.", "iv."}) {
      bin.power[block].add(cell.result.value(block + "pmp_w"));
      for (const char* key : kReported) {
        if (verdict.judgement.pass) values_[block + key].add(cell.result.value(block + key));
      }
    }
    for (const char* key : kAlsoReported) {
      if (verdict.judgement.pass) values_[key].add(cell.result.value(key));
    }
    corrected_ = corrected_ || cell.result.value("stc.pmp_w");
    if (!verdict.judgement.pass && failed_.size() < kMostFailedCells) failed_.push_back(cell);
  }

  [[nodiscard]] std::int64_t cells() const { return tally_.cells(); }

  [[nodiscard]] Html html(std::int64_t removed) const {
    Html remarks = element("p", fmt::format("Station {} · cells no. {} to {} · {} to {}", last_.station, first_.seq,
                                            last_.seq, local_time(first_.time_us, "%F %T"), local_time(last_.time_us)));
    if (simulated_) remarks += element("p class=bad", "These cells are simulated.");
    if (removed > 0)
      remarks += element("p class=bad", fmt::format("This leaves out {}, whose results are no longer kept.",
                                                    counted(removed, "older cell")));
    const Html tiles = tile("Cells", std::to_string(cells())) +
                       tile("Yield, %", percent_of(tally_.passed, tally_.passed + tally_.failed)) +
                       tile("Passed", std::to_string(tally_.passed)) + tile("Failed", std::to_string(tally_.failed)) +
                       tile("Not measured", std::to_string(tally_.not_measured));
    const Html panels = histograms_.panels(*recipe_, "the measured cells") + bins_panel() + values_panel() +
                        blame_panels(tally_.causes, tally_.reasons);
    const std::int64_t not_passed = cells() - tally_.passed;
    const std::string failed_title =
        not_passed > std::ssize(failed_)
            ? fmt::format("The first {} of {} cells that did not pass", failed_.size(), not_passed)
            : "Cells that did not pass";
    return remarks + element("div class=tiles", tiles) + element(R"(div class="grid halves")", panels) +
           stretches_panel() + (failed_.empty() ? Html() : panel(failed_title, cell_table(failed_, false), "long")) +
           element(
               "p class=note",
               fmt::format("Each verdict counts, so a cell that was tested again counts twice. The yield leaves out "
                           "cells that were not measured. Made {}.",
                           local_time(utc_us())));
  }

 private:
  struct BinSummary {
    int number = 0;
    std::map<std::string, Moments> power;
    Moments boxes;
  };
  /// Cells in a row that have the same settings.
  struct Stretch {
    std::array<std::string, 4> settings;
    std::int64_t first_seq = 0;
    std::int64_t last_seq = 0;
  };

  void add_to_stretch(const ShownCell& cell) {
    const std::array settings{recipe_->name, cell.verdict.recipe_hash, cell.result.calibration_hash,
                              cell.result.program_hash};
    if (stretches_.empty() || stretches_.back().settings != settings)
      stretches_.push_back({settings, cell.verdict.seq});
    stretches_.back().last_seq = cell.verdict.seq;
  }

  [[nodiscard]] std::string block() const { return corrected_ ? "stc." : "iv."; }

  [[nodiscard]] Html bins_panel() const {
    std::vector<std::string> names;
    names.reserve(bins_.size());
    for (const auto& [name, bin] : bins_) names.push_back(name);
    std::ranges::stable_sort(names, {}, [&](const std::string& name) {
      return std::ranges::find(recipe_->bins, name, &Bin::name) - recipe_->bins.begin();
    });
    const Value& power = value_named(block() + "pmp_w");
    Rows rows;
    bool boxed = false;
    for (const std::string& name : names) {
      const BinSummary& bin = bins_.at(name);
      const Moments& watts = bin.power.at(block());
      std::string boxes = bin.boxes.count > 0 ? fmt::format("{}", bin.boxes.least) : "";
      if (bin.boxes.most > bin.boxes.least) boxes += fmt::format(" to {}", bin.boxes.most);
      boxed = boxed || !boxes.empty();
      rows.push_back({bin.number != 0 ? std::to_string(bin.number) : "", name, std::to_string(tally_.bins.at(name)),
                      percent_of(tally_.bins.at(name), cells()),
                      shown_number(power, watts.count > 0 ? std::optional(watts.mean) : std::nullopt), boxes});
    }
    return panel("Bins", table({">No.", "Bin", ">Cells", ">%", ">Mean Pmp, W", boxed ? "Boxes" : ""}, rows));
  }

  [[nodiscard]] Html values_panel() const {
    Rows rows;
    const auto add_row = [&](const std::string& key) {
      if (!values_.contains(key) || values_.at(key).count == 0) return;
      const Value& value = value_named(key);
      const Moments& moments = values_.at(key);
      rows.push_back({value.title(), shown_number(value, moments.mean), shown_number(value, moments.deviation()),
                      shown_number(value, moments.least), shown_number(value, moments.most)});
    };
    for (const char* key : kReported) add_row(block() + key);
    std::ranges::for_each(kAlsoReported, add_row);
    if (rows.empty()) return {};
    return panel("Cells that passed",
                 table({"", ">Mean", ">Std. dev.", ">Least", ">Most"}, rows) +
                     element("p class=note", corrected_ ? "Pmp to fill factor are at 1 sun and 25 °C." : ""));
  }

  [[nodiscard]] Html stretches_panel() const {
    Rows rows;
    for (const auto& [settings, first_seq, last_seq] :
         std::span(stretches_).last(std::min(stretches_.size(), kMostStretches)))
      rows.push_back(
          {fmt::format("{} to {}", first_seq, last_seq), settings[0], settings[1], settings[2], settings[3]});
    std::string remark = stretches_.size() > 1 ? "The histogram has the edges of the last recipe." : "";
    if (stretches_.size() > rows.size())
      remark += fmt::format(" {} earlier settings are not listed.", stretches_.size() - rows.size());
    return panel(
        "Settings",
        table({"Cells", "Recipe", "Its hash", "Calibration", "Flash program"}, rows) + element("p class=note", remark),
        "long");
  }

  Tally tally_;
  Verdict first_;
  Verdict last_;
  bool simulated_ = false;
  bool corrected_ = false;
  RecipeShelf recipes_;
  std::shared_ptr<const Recipe> recipe_;
  Histograms histograms_;
  std::map<std::string, BinSummary> bins_;
  std::map<std::string, Moments> values_;
  std::vector<Stretch> stretches_;
  std::vector<ShownCell> failed_;
};

}  // namespace

TitledBody lot_report(const std::string& folder, const CellFilter& filter, std::optional<std::int64_t> patience_ns) {
  ResultStore store(folder, Access::kRead);
  const std::int64_t start_ns = monotonic_ns();
  const std::int64_t removed =
      filter.lot.empty() || store.first_seq() <= 1 ? 0 : store.counts_of_lot(filter.lot, 0).cells();
  LotSummary summary;
  store.for_each(filter, [&](const StoredCell& cell) {
    if (patience_ns && monotonic_ns() - start_ns > *patience_ns)
      fail("These are too many cells for the dashboard. Choose fewer, or run `manysuns report`, which has no limit.");
    summary.add(store, ShownCell(cell));
  });
  if (summary.cells() == 0) fail("No stored cell matches.");
  const std::string title = filter.lot.empty() ? "Report of " + counted(summary.cells(), "cell") : "Lot " + filter.lot;
  return {title, element("h1", title) + summary.html(removed)};
}

Html lots_body(const std::string& folder) {
  constexpr std::int64_t kShiftUs = 8 * 3'600'000'000;
  ResultStore store(folder, Access::kRead);
  Rows rows;
  for (const StoredLot& lot : latest_lots(store.database(), kMostLots)) {
    rows.push_back({link("report?lot=" + url_part(lot.name), lot.name),
                    local_time(store.time_us_of(lot.first_seq), "%F %H:%M"),
                    local_time(store.time_us_of(lot.last_seq), "%F %H:%M"), std::to_string(lot.cells),
                    percent_of(lot.passed, lot.passed + lot.failed)});
  }
  const auto field = [](const char* label, const char* name, const std::string& value) {
    return element("label", Html(label) + Html::trusted(fmt::format(
                                              R"(<input type="datetime-local" name="{}" value="{}">)", name, value)));
  };
  const Html form =
      element(R"(form action="report")", field("From ", "since", local_time(utc_us() - kShiftUs, "%FT%H:%M")) +
                                             field("to ", "until", "") + element("button", "Report"));
  return element("h1", "Lots and reports") +
         panel(
             "A span of time",
             form + element("p class=note", "Leave a time empty for no bound. Print a report from the browser's menu."),
             "long") +
         panel("The latest lots",
               rows.empty() ? element("p class=note", "None. The handler opens one with the request start_lot.")
                            : table({"Lot", "First cell", "Last cell", ">Cells", ">Yield, %"}, rows),
               "long");
}

}  // namespace manysuns
