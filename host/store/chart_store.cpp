#include "store/chart_store.h"

#include <filesystem>

namespace manysuns {
namespace {

constexpr Schema kChartSchema{.application_id = 0x4D534331,  // "MSC1"
                              .version = 1,
                              .create_sql = R"(
  CREATE TABLE states (name TEXT PRIMARY KEY, content TEXT NOT NULL);
  CREATE TABLE signals (number INTEGER PRIMARY KEY, content TEXT NOT NULL))"};

}  // namespace

ChartStore::ChartStore(const std::string& folder)
    : database_(std::filesystem::path(folder) / "charts.sqlite", kChartSchema, Access::kWrite) {}

std::optional<std::string> ChartStore::state(const std::string& name) {
  Statement select(database_, "SELECT content FROM states WHERE name = ?");
  auto rows = select.query(name);
  return rows.next() ? std::optional(rows.bytes(0)) : std::nullopt;
}

void ChartStore::save(const std::string& name, const std::string& state, const std::vector<std::string>& signals) {
  database_.execute("BEGIN IMMEDIATE");
  Statement(database_, "INSERT OR REPLACE INTO states VALUES (?, ?)").run(name, state);
  for (const std::string& signal : signals)
    Statement(database_, "INSERT INTO signals (content) VALUES (?)").run(signal);
  database_.execute("COMMIT");
  database_.checkpoint_if_due();
}

std::int64_t ChartStore::signal_count() { return database_.integer("SELECT max(number) FROM signals"); }

std::vector<std::string> ChartStore::signals_after(std::int64_t number, std::int64_t most) {
  Statement select(database_, "SELECT content FROM signals WHERE number > ? ORDER BY number LIMIT ?");
  std::vector<std::string> signals;
  for (auto rows = select.query(number, most); rows.next();) signals.push_back(rows.bytes(0));
  return signals;
}

}  // namespace manysuns
