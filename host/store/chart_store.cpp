#include "store/chart_store.h"

#include <array>
#include <filesystem>

namespace manysuns {
namespace {

constexpr std::array kChartFormats{
    R"(
  CREATE TABLE states (name TEXT PRIMARY KEY, content TEXT NOT NULL);
  CREATE TABLE signals (number INTEGER PRIMARY KEY, content TEXT NOT NULL))",
    // From here on each saved chart names its value. The monitor still reads those that go by their place.
    "SELECT 1"};

constexpr Schema kChartSchema{
    .application_id = 0x4D534331,  // "MSC1"
    .formats = kChartFormats,
    .advice = "It holds no result. Delete it with its -wal and -shm files, and the charts take a new baseline"};

}  // namespace

ChartStore::ChartStore(const std::string& folder, Access access)
    : database_(std::filesystem::path(folder) / "charts.sqlite", kChartSchema, access) {}

std::optional<std::string> ChartStore::state(const std::string& name) {
  const std::scoped_lock lock(mutex_);
  Statement select(database_, "SELECT content FROM states WHERE name = ?");
  auto rows = select.query(name);
  return rows.next() ? std::optional(rows.bytes(0)) : std::nullopt;
}

std::vector<std::string> ChartStore::state_names() {
  const std::scoped_lock lock(mutex_);
  Statement select(database_, "SELECT name FROM states");
  std::vector<std::string> names;
  for (auto rows = select.query(); rows.next();) names.push_back(rows.bytes(0));
  return names;
}

void ChartStore::save(const std::string& name, const std::string& state, const std::vector<std::string>& signals) {
  const std::scoped_lock lock(mutex_);
  Transaction transaction(database_);
  Statement(database_, "INSERT OR REPLACE INTO states VALUES (?, ?)").run(name, state);
  for (const std::string& signal : signals)
    Statement(database_, "INSERT INTO signals (content) VALUES (?)").run(signal);
  transaction.commit();
}

std::int64_t ChartStore::signal_count() {
  const std::scoped_lock lock(mutex_);
  return database_.integer("SELECT max(number) FROM signals");
}

std::vector<std::string> ChartStore::signals_after(std::int64_t number, std::int64_t most) {
  const std::scoped_lock lock(mutex_);
  Statement select(database_, "SELECT content FROM signals WHERE number > ? ORDER BY number LIMIT ?");
  std::vector<std::string> signals;
  for (auto rows = select.query(number, most); rows.next();) signals.push_back(rows.bytes(0));
  return signals;
}

std::int64_t ChartStore::last_seq() {
  const std::scoped_lock lock(mutex_);
  return database_.integer("SELECT max(coalesce(content ->> 'seq', content ->> 'last_seq')) FROM states");
}

void ChartStore::rewind_places(std::int64_t seq) {
  const std::scoped_lock lock(mutex_);
  Statement(database_, "UPDATE states SET content = json_set(content, '$.seq', ?1) WHERE content ->> 'seq' > ?1")
      .run(seq);
}

void ChartStore::copy_to(const std::string& path) {
  const std::scoped_lock lock(mutex_);
  database_.copy_to(path);
}

}  // namespace manysuns
