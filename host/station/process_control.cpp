#include "station/process_control.h"

#include <algorithm>

#include "quality/recipes/recipe.h"
#include "support/clock.h"

namespace manysuns {
namespace {

constexpr const char* kMonitorState = "monitor";
constexpr std::int64_t kShownSignals = 10;
constexpr std::int64_t kSavePauseNs = 100'000'000;

std::string state_name(const std::string& product) {
  return product.empty() ? kMonitorState : fmt::format("{}/{}", kMonitorState, product);
}

}  // namespace

ProcessControl::ProcessControl(const std::string& folder, ChartStore& charts, spc::MonitorOptions options,
                               std::string product, Board& board, Outbox& outbox, Log log)
    : options_(std::move(options)),
      board_(board),
      outbox_(outbox),
      results_(folder, Access::kRead),
      charts_(charts),
      first_seq_(rewind_all() + 1),
      product_(std::move(product)),
      monitor_(restore(product_)),
      follower_(
          folder, first_seq_, [this](const StoredCell& cell) { visit(cell); }, std::move(log), [this] { show(); }) {
  read_signals();
  show();
}

std::int64_t ProcessControl::baseline_seq(const std::string& product) {
  return std::stoll(results_.note(baseline_note(product)).value_or("1"));
}

std::int64_t ProcessControl::rewind_all() {
  std::int64_t seen_seq = 0;
  for (const std::string& name : charts_.state_names()) {
    if (!name.starts_with(kMonitorState)) continue;
    spc::Monitor monitor(options_, Json::parse(charts_.state(name).value()));
    if (const std::int64_t last_seq = results_.last_seq(); monitor.state().last_seq > last_seq) {
      // Older results were put back. It is saved at once, since new cells would hide that.
      monitor.rewind(last_seq);
      charts_.save(name, to_text(monitor.save()));
    }
    if (monitor.state().last_seq >= monitor.state().first_seq) seen_seq = std::max(seen_seq, monitor.state().last_seq);
  }
  return seen_seq;
}

// A state is saved only now and then, and when another product comes. The cells since are still in the store, and are
// simply charted again.
spc::Monitor ProcessControl::restore(const std::string& product) {
  const std::int64_t first_seq = baseline_seq(product);
  if (const auto saved = charts_.state(state_name(product))) {
    spc::Monitor monitor(options_, Json::parse(*saved));
    if (monitor.state().first_seq >= first_seq) return monitor;
  }
  return {options_, first_seq};
}

void ProcessControl::save() {
  charts_.save(state_name(product_), to_text(monitor_.save()), unsaved_signals_);
  next_save_ns_ = monotonic_ns() + kSavePauseNs;
  if (!std::exchange(unsaved_signals_, {}).empty()) read_signals();
}

void ProcessControl::follow_recipe(const std::string& hash) {
  std::vector<std::string> chosen;
  if (results_.note("settings/" + hash)) chosen = read_recipe(results_.settings(hash)).charts;
  monitor_.chart(chosen.empty() ? spc::default_charts() : chosen);
  charted_.emplace(results_.database(), monitor_.paths());
  recipe_hash_ = hash;
}

void ProcessControl::visit(const StoredCell& cell) {
  if (cell.outcome == Outcome::kCheck) return;
  const Verdict verdict = cell.read_verdict();
  if (verdict.product != product_) {
    save();
    monitor_ = restore(verdict.product);
    product_ = verdict.product;
    charted_.reset();
  }
  // A cell comes again where the saving failed, as on a full disk. The charts and the feed have had it already.
  if (cell.seq > monitor_.state().last_seq) {
    if (const std::int64_t first = baseline_seq(product_); first > monitor_.state().first_seq && cell.seq >= first) {
      monitor_ = {options_, first};
      charted_.reset();
    }
    if (!charted_ || verdict.recipe_hash != recipe_hash_) follow_recipe(verdict.recipe_hash);
    for (Json& signal : monitor_.add(charted_->of(cell.result()))) {
      signal["product"] = text_or_null(product_);
      outbox_.post(unsaved_signals_.emplace_back(to_text(signal)));
    }
  }
  const bool due = cell.seq % 25 == 0 && cell.seq == monitor_.state().last_seq && monotonic_ns() >= next_save_ns_;
  if (due || !unsaved_signals_.empty()) save();
}

void ProcessControl::read_signals() {
  signal_count_ = charts_.signal_count();
  latest_signals_ = charts_.signals_after(signal_count_ - kShownSignals, kShownSignals);
}

void ProcessControl::show() { board_.process.set({monitor_.state(), latest_signals_, signal_count_}); }

}  // namespace manysuns
