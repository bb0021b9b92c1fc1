// A source that is only one small class, in a whole station.
#include <cmath>

#include "station/assembly.h"
#include "tests/common/helpers.h"

namespace manysuns::test {
namespace {

Measurement diode_curve(double isc_a) {
  Measurement measurement{.temperature_c = 25};
  Curve& curve = measurement.curves.emplace_back();
  curve.suns = 1;
  for (int mv = 0; mv <= 720; mv += 4) {
    curve.voltage_v.push_back(1e-3 * mv);
    curve.current_a.push_back(isc_a - 1e-11 * std::expm1(mv / 25.69));
  }
  return measurement;
}

/// The cell in nest n has n times 5 A from the front, and 4 A from the rear.
class TwoNests : public Source {
 public:
  explicit TwoNests(std::vector<std::size_t>& orders) : orders_(orders) {}

  [[nodiscard]] std::size_t nests() const override { return 2; }
  void measure(std::span<CellMeasurement* const> cells, bool /*standard_cell*/) override {
    orders_.push_back(cells.size());
    double isc_a = 0;
    for (CellMeasurement* cell : cells) cell->parts = {{"", diode_curve(isc_a += 5)}, {"rear", diode_curve(4)}};
  }

 private:
  std::vector<std::size_t>& orders_;
};

/// Its second cell fails in the first step of the analysis, and its third in the last.
struct FailingSetup : SourceSetup {
  void decode(CellMeasurement& cell) const override {
    if (++cells == 2) throw std::logic_error("a slip");
    if (cells == 3) cell.parts.back().measurement.curves.front().current_a.pop_back();
  }
  mutable int cells = 0;
};

class OwnSource : public ::testing::Test {
 protected:
  std::vector<Json> run(const std::shared_ptr<const SourceSetup>& setup, std::int64_t cells) {
    SettingsText recipe{"r.toml", R"(limit = [{ value = "iv.isc_a", min = 1 }])"};
    Assembly({[&](const Log&) { return std::make_unique<TwoNests>(orders); }, setup},
             {.line = {.cells = cells},
              .recipe_source = [&] { return recipe; },
              .store = {.folder = folder / "data"},
              .publish = "tcp://127.0.0.1:*",
              .control = "",
              .dashboard = {.address = ""}})
        .run();
    std::vector<Json> results;
    ResultStore(folder / "data", Access::kRead).for_each({}, [&](const StoredCell& cell) {
      results.push_back(Json::parse(cell.result()));
    });
    return results;
  }

  TempFolder folder;
  std::vector<std::size_t> orders;
};

TEST_F(OwnSource, OneOrderHasACellForEachNestAndACellSeveralParts) {
  const std::vector<Json> results = run(std::make_shared<SourceSetup>(), 5);
  EXPECT_THAT(orders, ElementsAre(2, 2, 1));
  ASSERT_EQ(results.size(), 5U);
  for (std::size_t i = 0; i < results.size(); ++i) {
    EXPECT_EQ(results[i]["pass"], true);
    EXPECT_LT(percent_off(number_at(results[i], "iv.isc_a"), i % 2 == 0 ? 5 : 10), 0.01);
    EXPECT_LT(percent_off(number_at(results[i], "parts.rear.iv.isc_a"), 4), 0.01);
  }
}

TEST_F(OwnSource, AnExceptionInTheAnalysisCostsOneCellAndNotTheLine) {
  const std::vector<Json> results = run(std::make_shared<FailingSetup>(), 4);
  ASSERT_EQ(results.size(), 4U);
  EXPECT_EQ(results[1]["reasons"], Json({"not measured: analysis_failed: a slip"}));
  EXPECT_EQ(results[2]["pass"], true);
  EXPECT_EQ(results[2]["diagnostics"].back()["code"], "analysis_failed");
  EXPECT_EQ(results[3]["pass"], true);
}

}  // namespace
}  // namespace manysuns::test
