// The line's state machine, with a false clock and parts that take random times. No thread, socket or file is involved.
#include <map>
#include <random>
#include <set>

#include "line/line.h"
#include "results/wording.h"
#include "tests/common/helpers.h"

namespace manysuns::test {
namespace {

using ::testing::Key;

constexpr std::int64_t kMs = 1'000'000;
constexpr std::int64_t kBoxCells = 7;
constexpr std::int64_t kFlashNs = 50 * kMs;

/// Plays the source, the disk and the handler, and checks each call that the line makes on them.
// NOLINTNEXTLINE(misc-multiple-inheritance): all three are interfaces.
class World : public Tester, public Ledger, public Port {
 public:
  World(std::uint64_t seed, std::optional<std::int64_t> deadline_ns, bool handler)
      : engine_(seed), deadline_ns_(deadline_ns), stall_percent_(seed % 4 == 0 ? 0 : 6) {
    line_.emplace(LineParts{*this, *this, {this}, {[this] { return now_ns_; }, [this] { return now_ns_ / 1000; }}},
                  LineOptions{.handler_triggers = handler, .period_ns = 80 * kMs, .deadline_ns = deadline_ns},
                  LineContext{.recipe = recipe_, .certificate = certificate_});
  }

  void run() {
    std::int64_t time_ns = 0;
    for (int i = 0; i < 60; ++i) at(time_ns += upto(percent(20) ? kMs : 250 * kMs), [this] { ask_something(); });
    at(percent(50) ? upto(time_ns) : time_ns, [this] { line_->stop(); });
    if (percent(10)) at(upto(time_ns), [this] { disk_broken_ = true; });
    int steps = 0;
    for (std::int64_t wake_ns = line_->step(); !line_->ended(); wake_ns = line_->step()) {
      ASSERT_LT(++steps, 100'000) << "the line spins, or never ends";
      now_ns_ = std::max(now_ns_, std::min(wake_ns, events_.empty() ? kNever : events_.begin()->first));
      while (!events_.empty() && events_.begin()->first <= now_ns_) events_.extract(events_.begin()).mapped()();
    }
    EXPECT_THAT(open_, IsEmpty()) << "requests without a reply";
    if (!disk_broken_) {
      EXPECT_EQ(results_, sent_.size());
    }
  }

  /// The causes of the cells that were not measured, and "pass".
  std::map<std::string, int> outcomes;

  // The source.
  [[nodiscard]] bool ready() const override { return !flashing_ && in_source_ < 3; }
  [[nodiscard]] bool flashing() const override { return flashing_; }
  [[nodiscard]] std::int64_t flash_duration_ns() const override { return kFlashNs; }
  [[nodiscard]] CellResult unmeasured(NotMeasured why) const override { return {.not_measured = std::move(why)}; }
  void start(Order order) override {
    EXPECT_TRUE(ready());
    const OrderedCell& cell = order.cells.at(0);
    EXPECT_FALSE(committed_keys_.contains(cell.key)) << "a cell is flashed after its verdict";
    EXPECT_TRUE(flash_start_ns_.empty() || cell.key > flash_start_ns_.rbegin()->first);
    flash_start_ns_[cell.key] = now_ns_;
    EXPECT_EQ(order.standard_cell, cell.recipe == certificate_);
    product_of_key_[cell.key] = device_product_;
    flashing_ = true;
    ++in_source_;
    const std::int64_t flashed_ns = now_ns_ + kFlashNs + delay();
    const std::int64_t judged_ns = flashed_ns + delay();
    flash_end_ns_[cell.key] = flashed_ns;
    at(flashed_ns, [this] { flashing_ = false; });
    for (const bool whole : {false, true}) {
      at(judged_ns + (whole ? delay() : 0), [this, key = cell.key, whole, bin = cell.recipe->bins[0].name] {
        findings_.push_back(std::make_shared<Finding>(Finding{key, whole, {true, bin}}));
      });
    }
  }
  void change_setup(const std::shared_ptr<const SourceSetup>& /*setup*/,
                    const std::function<void(const std::string&)>& then) override {
    EXPECT_TRUE(ready());
    const bool works = percent(70);
    if (works) device_product_ = read_product_;
    at(now_ns_ + delay(), [=, this] { due_.emplace_back([=] { then(works ? "" : "the device refuses"); }); });
  }
  std::shared_ptr<const Finding> next_finding() override {
    if (findings_.empty()) return nullptr;
    auto finding = findings_.front();
    findings_.pop_front();
    if (finding->whole) --in_source_;
    return finding;
  }

  // The disk.
  void deliver() override {
    if (disk_broken_) throw std::runtime_error("broken");
    for (const Done& done : std::exchange(due_, {})) done();
  }
  [[nodiscard]] std::int64_t synced_seq() const override { return synced_seq_; }
  void commit(const Verdict& verdict, std::shared_ptr<const Finding> finding, Done done) override {
    EXPECT_GT(verdict.seq, std::ssize(sent_)) << "a verdict that was sent is changed";
    committed_keys_.insert(finding->cell);
    key_of_seq_[verdict.seq] = finding->cell;
    write([this, verdict, done] {
      written_[verdict.seq] = verdict.judgement.bin;
      done();
    });
  }
  void file(const Verdict& verdict, std::shared_ptr<const Finding> finding, Then<std::string_view> then) override {
    EXPECT_EQ(verdict.seq, ++filed_seq_);
    EXPECT_TRUE(finding->whole);
    EXPECT_EQ(verdict.judgement.bin, sent_.at(verdict.seq - 1).judgement.bin);
    EXPECT_EQ(verdict.measured, !finding->result.not_measured);
    known_.emplace(verdict.request_id, StoredVerdict{verdict.cell_id, std::to_string(verdict.seq)});
    write([this, seq = verdict.seq, then] {
      synced_seq_ = seq;
      then(std::to_string(seq));
    });
  }
  void find_request(const std::string& request_id, Then<std::optional<StoredVerdict>> then) override {
    const auto found = known_.contains(request_id) ? std::optional(known_.at(request_id)) : std::nullopt;
    at(now_ns_ + delay(), [=, this] { due_.emplace_back([=] { then(found); }); });
  }
  void replay(std::int64_t /*from_seq*/, std::int64_t last_seq, Then<ReplayPage> then) override {
    write([=] { then({.last_seq = last_seq}); });
  }
  void count_lot(const std::string& /*lot*/, std::int64_t /*last_seq*/, Then<Tally> then) override {
    write([=] { then({}); });
  }
  void record(const Event& event, Done done) override {
    write([this, event, done] {
      if (event.kind == Event::Kind::kChangeProduct) stored_product_ = event.product;
      done();
    });
  }
  void load_recipe(Then<std::variant<std::shared_ptr<const Recipe>, std::string>> then) override {
    write([=, this] { then(recipe_); });
  }

  void use_product(const Product& /*product*/) override {}
  void load_product(const std::string& name, Then<std::variant<Product, std::string>> then) override {
    const auto setup = std::make_shared<const SourceSetup>();
    read_product_ = name;
    const Product product{name, setup, recipe_, certificate_};
    write([=, sound = percent(70)] { sound ? then(product) : then("a mistake"); });
  }

  // The handler.
  std::optional<Arrival> take() override {
    if (arrivals_.empty()) return std::nullopt;
    Arrival arrival = arrivals_.front();
    arrivals_.pop_front();
    open_[arrival.ticket] = arrival;
    if (const auto* request = std::get_if<MeasureRequest>(&arrival.request);
        request != nullptr && request->until_flash_over && !request->request_id.empty())
      asked_early_.insert(request->request_id);
    return arrival;
  }
  void reply(Ticket ticket, const Reply& reply) override {
    ASSERT_TRUE(open_.contains(ticket)) << "a second reply";
    const Arrival arrival = open_.extract(ticket).mapped();
    const auto* request = std::get_if<MeasureRequest>(&arrival.request);
    if (std::holds_alternative<ProductChanged>(reply)) ++outcomes["changed"];
    if (const auto* over = std::get_if<FlashOver>(&reply)) {
      EXPECT_TRUE(request->until_flash_over && over->cell_id == request->cell_id);
      if (!over->request_id.empty()) lifted_ns_.emplace(over->request_id, now_ns_);
      check_lifting(over->request_id);
      ++outcomes["flash over"];
    }
    if (request == nullptr) return;
    if (const auto* stored = std::get_if<StoredVerdict>(&reply)) {
      EXPECT_EQ(stored->cell_id, request->cell_id);
      ++outcomes["repeat"];
    }
    const auto* verdict = std::get_if<Verdict>(&reply);
    if (verdict == nullptr) return;
    EXPECT_EQ(verdict->cell_id, request->cell_id);
    if (deadline_ns_) {
      EXPECT_LE(now_ns_, arrival.time_ns + *deadline_ns_);
    }
    // The first who asked for this cell.
    if (!first_ticket_of_seq_.emplace(verdict->seq, ticket).second || asked_early_.contains(request->request_id))
      return;
    EXPECT_GT(ticket, std::exchange(last_answered_, ticket)) << "verdicts out of order";
    if (const CellKey key = key_of_seq_.at(verdict->seq); deadline_ns_ && flash_start_ns_.contains(key)) {
      EXPECT_LE(flash_start_ns_[key] + kFlashNs, arrival.time_ns + *deadline_ns_) << "a flash could not end in time";
    }
  }
  void publish_verdict(const Verdict& verdict, const CellResult& /*result*/) override {
    sent_.push_back(verdict);
    EXPECT_EQ(verdict.seq, std::ssize(sent_));
    EXPECT_EQ(verdict.judgement.pass, verdict.measured);
    EXPECT_EQ(verdict.product, stored_product_);
    EXPECT_TRUE(verdict.request_id.empty() || judged_requests_.insert(verdict.request_id).second) << "a second verdict";
    if (const CellKey key = key_of_seq_.at(verdict.seq); product_of_key_.contains(key)) {
      EXPECT_EQ(verdict.product, product_of_key_[key]) << "flashed as one product, and judged as another";
      flash_of_request_[verdict.request_id] = key;
      check_lifting(verdict.request_id);
    }
    if (verdict.measured && verdict.check) {
      EXPECT_TRUE(written_[verdict.seq] == "check" && !verdict.box && verdict.lot.empty());
    } else if (verdict.measured) {
      EXPECT_EQ(written_[verdict.seq], "good") << "a pass that is not stored";
      if (std::exchange(boxed_product_, verdict.product) != verdict.product)
        boxed_ = (boxed_ + kBoxCells - 1) / kBoxCells * kBoxCells;
      EXPECT_EQ((verdict.box->number - 1) * kBoxCells + verdict.box->count, ++boxed_) << "a box is miscounted";
    }
    if (flash_start_ns_.contains(key_of_seq_.at(verdict.seq)) && !verdict.request_id.empty()) {
      EXPECT_TRUE(flashed_requests_.insert(verdict.request_id).second) << "a second flash for one request";
    }
    const std::string reason = verdict.measured ? "pass" : reason_text(verdict.judgement.reasons.at(0));
    ++outcomes[reason.substr(0, reason.find(" within"))];
  }
  void publish_result(const Verdict& verdict, std::string_view as_stored) override {
    EXPECT_EQ(as_stored, std::to_string(verdict.seq));
    EXPECT_EQ(verdict.seq, static_cast<std::int64_t>(++results_));
    EXPECT_LE(results_, sent_.size());
  }

 private:
  std::int64_t upto(std::int64_t most) { return static_cast<std::int64_t>(engine_() % (most + 1)); }
  bool percent(int chance) { return upto(99) < chance; }
  std::int64_t delay() { return upto(percent(stall_percent_) ? 600 * kMs : 2 * kMs); }
  void at(std::int64_t time_ns, std::function<void()> event) { events_.emplace(time_ns, std::move(event)); }
  void write(const Done& done) {
    last_write_ns_ = std::max(last_write_ns_, now_ns_) + delay();
    at(last_write_ns_, [this, done] { due_.push_back(done); });
  }

  void check_lifting(const std::string& request_id) {
    if (!lifted_ns_.contains(request_id) || !flash_of_request_.contains(request_id)) return;
    EXPECT_GE(lifted_ns_[request_id], flash_end_ns_[flash_of_request_[request_id]]) << "probes lift during a flash";
  }

  void ask_something() {
    const std::string name = std::to_string(percent(25) ? upto(names_) : ++names_);
    const std::array<Request, 8> others{
        ReplayRequest{},       StatusRequest{},   StartLotRequest{"L"},       EndLotRequest{"L"},
        ReloadRecipeRequest{}, ResetSpcRequest{}, VerdictRequest{"r" + name}, ChangeProductRequest{name}};
    const Request measure =
        MeasureRequest{percent(3) ? "other" : name, percent(80) ? "r" + name : "", {}, percent(5), percent(25)};
    arrivals_.push_back({percent(25) ? others.at(upto(7)) : measure, ++tickets_, now_ns_});
  }

  std::mt19937_64 engine_;
  std::optional<std::int64_t> deadline_ns_;
  int stall_percent_;
  std::shared_ptr<const Recipe> recipe_ =
      std::make_shared<const Recipe>(Recipe{.bins = {{"good", 1, kBoxCells}}, .retest = {"retest"}});
  std::int64_t now_ns_ = 0;
  std::multimap<std::int64_t, std::function<void()>> events_;

  bool flashing_ = false;
  int in_source_ = 0;
  std::deque<std::shared_ptr<const Finding>> findings_;
  std::map<CellKey, std::int64_t> flash_start_ns_;

  bool disk_broken_ = false;
  std::int64_t last_write_ns_ = 0;
  std::int64_t synced_seq_ = 0;
  std::int64_t filed_seq_ = 0;
  std::vector<Done> due_;
  std::set<CellKey> committed_keys_;
  std::map<std::int64_t, CellKey> key_of_seq_;
  std::map<std::int64_t, std::string> written_;
  std::map<std::string, StoredVerdict> known_;

  std::int64_t names_ = 0;
  Ticket tickets_ = 0;
  Ticket last_answered_ = 0;
  std::deque<Arrival> arrivals_;
  std::map<Ticket, Arrival> open_;
  std::map<std::int64_t, Ticket> first_ticket_of_seq_;
  std::set<std::string> flashed_requests_;
  std::vector<Verdict> sent_;
  std::size_t results_ = 0;
  std::shared_ptr<const Recipe> certificate_ =
      std::make_shared<const Recipe>(Recipe{.bins = {{"check"}}, .retest = {"check"}});
  std::int64_t boxed_ = 0;
  std::string boxed_product_;
  std::set<std::string> judged_requests_;
  std::string read_product_;
  std::string device_product_;
  std::string stored_product_;
  std::map<CellKey, std::string> product_of_key_;
  std::map<CellKey, std::int64_t> flash_end_ns_;
  std::map<std::string, CellKey> flash_of_request_;
  std::map<std::string, std::int64_t> lifted_ns_;
  std::set<std::string> asked_early_;

  std::optional<Line> line_;
};

std::map<std::string, int> outcomes_of(int seeds, std::optional<std::int64_t> deadline_ns, bool handler) {
  std::map<std::string, int> all;
  for (int seed = 1; seed <= seeds && !::testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    World world(seed, deadline_ns, handler);
    world.run();
    for (const auto& [outcome, count] : world.outcomes) all[outcome] += count;
  }
  return all;
}

TEST(StateMachine, EachRequestGetsOneVerdictInOrderByItsDeadlineAndNoCellIsFlashedAfterIt) {
  // Every way to a verdict must have been taken, or the seeds prove little.
  EXPECT_THAT(
      outcomes_of(400, 200 * kMs, true),
      ElementsAre(Key("changed"), Key("flash over"), Key("not measured: deadline: the disk did not take the result"),
                  Key("not measured: deadline: there was no result"),
                  Key("not measured: deadline: there was no time for a flash"), Key("pass"), Key("repeat")));
}

TEST(StateMachine, WithoutADeadlineEveryCellIsMeasured) {
  EXPECT_THAT(outcomes_of(100, std::nullopt, true),
              ElementsAre(Key("changed"), Key("flash over"), Key("pass"), Key("repeat")));
}

TEST(StateMachine, TheTimerKeepsTheSameRules) { EXPECT_GT(outcomes_of(60, 200 * kMs, false)["pass"], 1000); }

}  // namespace
}  // namespace manysuns::test
