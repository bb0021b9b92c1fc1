#include "store/result_store.h"

#include <algorithm>
#include <cstdio>
#include <filesystem>

#include "store/cell_index.h"
#include "store/disk_error.h"
#include "store/event_log.h"
#include "support/hash.h"

namespace manysuns {
namespace {

constexpr std::array kResultFormats{
    R"(
  CREATE TABLE cells (
    seq INTEGER PRIMARY KEY,
    time_us INTEGER NOT NULL,
    request_id TEXT,
    lot TEXT,
    outcome INTEGER NOT NULL,  -- 0 pass, 1 fail, 2 not measured
    bin TEXT NOT NULL,
    verdict TEXT NOT NULL,
    details TEXT NOT NULL);
  CREATE UNIQUE INDEX cells_by_request ON cells (request_id) WHERE request_id IS NOT NULL;
  CREATE INDEX cells_by_lot ON cells (lot, outcome, bin) WHERE lot IS NOT NULL;
  CREATE TABLE notes (name TEXT PRIMARY KEY, content TEXT))",
    // A packed cell has an empty verdict, and both texts in its details. The note says how far the packing has got.
    R"(
  CREATE TABLE dictionaries (seq INTEGER PRIMARY KEY, content TEXT NOT NULL);
  CREATE TABLE dropped_counts (
    lot TEXT, outcome INTEGER, bin TEXT, cells INTEGER NOT NULL, PRIMARY KEY (lot, outcome, bin)) WITHOUT ROWID;
  ALTER TABLE cells ADD COLUMN cell_id TEXT COLLATE NOCASE;
  CREATE INDEX cells_by_name ON cells (cell_id) WHERE cell_id IS NOT NULL;
  CREATE TABLE file_marks (mark TEXT PRIMARY KEY) WITHOUT ROWID;
  INSERT INTO notes SELECT 'packed_seq', '0' FROM cells LIMIT 1)",
    // A box that is filling is taken to hold the product that is in force.
    R"(
  CREATE TABLE events (number INTEGER PRIMARY KEY, time_us INTEGER NOT NULL, seq INTEGER NOT NULL, content TEXT NOT NULL);
  CREATE TABLE dropped_blame (
    lot TEXT, is_cause INTEGER, name TEXT, cells INTEGER NOT NULL, PRIMARY KEY (lot, is_cause, name)) WITHOUT ROWID;
  ALTER TABLE dictionaries ADD COLUMN spare TEXT;
  UPDATE dictionaries SET spare = content;
  UPDATE notes SET content = json_set(content, '$.product', (SELECT content FROM notes WHERE name = 'product'))
    WHERE name GLOB 'box/*')"};

constexpr Schema kResultSchema{.application_id = 0x4D535231,  // "MSR1"
                               .formats = kResultFormats,
                               .sync_commits = true};

/// From the verdict, which is bound as ?1.
constexpr const char* kCellIdSql = "iif(json_valid(?1), nullif(?1 ->> 'cell_id', ''), NULL)";
constexpr const char* kPackedNote = "packed_seq";
constexpr const char* kHistoryNote = "history";
/// A folder of an earlier release gets its history from so many of its latest cells.
constexpr std::int64_t kCellsForFirstHistory = 100'000;
constexpr std::int64_t kPageCells = 200;

std::string results_path(const std::string& folder, Access access) {
  const auto path = std::filesystem::path(folder) / "results.sqlite";
  std::error_code ignored;
  if (access == Access::kRead && !std::filesystem::exists(path, ignored)) {
    fail("{}: this is no data folder of a station: it has no results.sqlite", folder);
  }
  // SQLite would delete the log of an empty file, even to read it.
  if (access == Access::kRead && std::filesystem::file_size(path, ignored) == 0)
    fail("{}: it holds no results", path.string());
  return path;
}

bool admits(const CellFilter& filter, const StoredCell& cell) {
  return cell.seq >= filter.from_seq && cell.seq <= filter.to_seq && cell.time_us >= filter.since_us &&
         cell.time_us < filter.until_us && (filter.lot.empty() || cell.lot == filter.lot) &&
         (filter.with_checks || cell.outcome != Outcome::kCheck);
}

}  // namespace

Note settings_note(const SettingsText& text) { return {"settings/" + short_hash(text.content), text.content}; }

ResultStore::ResultStore(const std::string& folder, Access access, const Log& log)
    : folder_(folder),
      log_(log ? log : [](const std::string& line) { std::fputs((line + '\n').c_str(), stderr); }),
      database_(results_path(folder, access), kResultSchema, access),
      by_request_(database_, "SELECT * FROM cells WHERE request_id = ?") {
  if (access == Access::kRead) return;
  packer_.emplace(database_);
  upgrade(log ? log : [](const std::string&) {});
}

// Each step is a transaction, and the file can be read between any two. So it may be killed at any moment.
void ResultStore::upgrade(const Log& log) {
  if (const auto packed = note(kPackedNote)) {
    log(fmt::format("Compressing the results of an older release, up to cell {}. This happens once.", last_seq()));
    for (std::int64_t seq = pack_some_after(std::stoll(*packed)); seq != 0;) seq = pack_some_after(seq);
  }
  if (last_seq() > 0 && !note(kHistoryNote)) add({}, std::array{Note{kHistoryNote, first_history().save()}});
  try {
    if (!database_.can_shrink()) database_.rebuild();
  } catch (const DiskFull&) {
    log(database_.path() + " keeps its size, since there is no room to rebuild it. New cells use the space inside it.");
  }
}

History ResultStore::first_history() {
  History history;
  const std::int64_t from_seq = std::max(first_seq(), last_seq() - kCellsForFirstHistory + 1);
  for_each({.from_seq = from_seq, .to_seq = last_seq(), .with_checks = true},
           [&](const StoredCell& cell) { history.add(cell.read_verdict()); });
  // Nothing says that the cells before those were checked, unless a good check is known.
  const auto good_checks = notes_under(kGoodCheckNotes);
  for (auto& [product, spans] : history.unchecked) {
    if (spans.empty() || spans.front().from_seq != from_seq) continue;
    const auto check = good_checks.find(product);
    spans.front().from_seq = check != good_checks.end() ? Json::parse(check->second)["seq"].get<std::int64_t>() + 1 : 1;
  }
  return history;
}

History ResultStore::history() { return History::load(note(kHistoryNote).value_or("{}")); }

std::int64_t ResultStore::pack_some_after(std::int64_t seq) {
  Transaction transaction(database_);
  std::vector<StoredCell> cells;
  Statement select(database_, "SELECT * FROM cells WHERE seq > ? ORDER BY seq LIMIT 1000");
  for (auto rows = select.query(seq); rows.next();) cells.push_back(cell_in(rows).value());
  Statement update(database_,
                   fmt::format("UPDATE cells SET verdict = '', details = ?2, cell_id = {} WHERE seq = ?3", kCellIdSql));
  for (const StoredCell& cell : cells) update.run(cell.verdict, Blob(packer_->pack(cell)), cell.seq);
  write_note({kPackedNote, cells.empty() ? "" : std::to_string(cells.back().seq)});
  transaction.commit();
  return cells.empty() ? 0 : cells.back().seq;
}

std::optional<StoredCell> ResultStore::cell_in(const Statement::Rows& rows) {
  StoredCell cell{rows.integer(0), rows.integer(1), rows.bytes(2), rows.bytes(3), static_cast<Outcome>(rows.integer(4)),
                  rows.bytes(5),   rows.bytes(6),   rows.bytes(7)};
  if (!cell.verdict.empty()) return cell;
  if (!packer_) packer_.emplace(database_);
  if (packer_->unpack(std::exchange(cell.details, {}), cell)) return cell;
  if (damaged_.insert(cell.seq).second)
    log_(fmt::format("{}: the stored result of cell {} is damaged, and is left out", database_.path(), cell.seq));
  return std::nullopt;
}

std::int64_t ResultStore::first_seq() { return database_.integer("SELECT min(seq) FROM cells"); }
std::int64_t ResultStore::last_seq() { return database_.integer("SELECT max(seq) FROM cells"); }

std::int64_t ResultStore::time_us_of(std::int64_t seq) {
  return database_.integer("SELECT time_us FROM cells WHERE seq = ?", seq);
}

std::optional<std::string> ResultStore::verdict_of_request(const std::string& request_id) {
  auto rows = by_request_.query(request_id);
  return rows.next() ? std::optional(cell_in(rows).value_or(StoredCell()).verdict) : std::nullopt;
}

std::string ResultStore::last_result_of_requests(const std::string& pattern) {
  Statement select(database_,
                   "SELECT * FROM cells WHERE request_id IS NOT NULL AND request_id GLOB ? "
                   "ORDER BY request_id DESC LIMIT 1");
  auto rows = select.query(pattern);
  const auto cell = rows.next() ? cell_in(rows) : std::nullopt;
  return cell ? cell->result() : "";
}

void ResultStore::for_each_request(const std::function<void(const std::string&)>& visit) {
  Statement select(database_, "SELECT request_id FROM cells WHERE request_id IS NOT NULL");
  for (auto rows = select.query(); rows.next();) visit(rows.bytes(0));
}

std::vector<std::string> ResultStore::verdicts(std::int64_t from_seq, std::int64_t to_seq, std::int64_t most) {
  Statement select(database_, "SELECT * FROM cells WHERE seq BETWEEN ? AND ? ORDER BY seq LIMIT ?");
  std::vector<std::string> found;
  for (auto rows = select.query(from_seq, to_seq, most); rows.next();) {
    if (auto cell = cell_in(rows)) found.push_back(std::move(cell->verdict));
  }
  return found;
}

std::vector<StoredCell> ResultStore::continuation(JournalContents journal) {
  std::vector<StoredCell> cells;
  if (journal.folder_id != note(kFolderIdNote)) return cells;
  for (std::int64_t seq = last_seq() + 1; journal.cells.contains(seq); ++seq)
    cells.push_back(std::move(journal.cells[seq]));
  return cells;
}

void ResultStore::for_each(const CellFilter& filter, const std::function<void(const StoredCell&)>& visit) {
  const std::vector<StoredCell> newest =
      filter.to_seq > last_seq() ? continuation(read_journal(folder_)) : std::vector<StoredCell>();
  std::int64_t first = std::max(filter.from_seq, first_seq());
  std::int64_t last = std::min(filter.to_seq, newest.empty() ? last_seq() : newest.front().seq - 1);
  if (!filter.lot.empty()) {
    first = std::max(first, database_.integer("SELECT min(seq) FROM cells WHERE lot = ?", filter.lot));
    last = std::min(last, database_.integer("SELECT max(seq) FROM cells WHERE lot = ?", filter.lot));
  }
  Statement select(database_,
                   "SELECT * FROM cells WHERE seq BETWEEN ?1 AND ?2 AND time_us >= ?3 AND time_us < ?4 "
                   "AND (?5 IS NULL OR lot = ?5) ORDER BY seq");
  std::vector<StoredCell> page;
  for (; first <= last; first += kPageCells) {
    page.clear();
    const std::int64_t page_end = std::min(first + kPageCells - 1, last);
    for (auto rows = select.query(first, page_end, filter.since_us, filter.until_us, filter.lot); rows.next();) {
      if (auto cell = cell_in(rows)) page.push_back(std::move(*cell));
    }
    for (const StoredCell& cell : page) {
      if (admits(filter, cell)) visit(cell);
    }
  }
  for (const StoredCell& cell : newest) {
    if (admits(filter, cell)) visit(cell);
  }
}

Tally ResultStore::tally_of_lot(const std::string& lot, std::int64_t last_seq) {
  // The cap may move cells from one table to the other between two queries.
  const Transaction one_moment(database_, Access::kRead);
  Tally tally = counts_of_lot(lot, last_seq);
  Statement failed(database_, "SELECT * FROM cells WHERE lot = ? AND outcome IN (1, 2) AND seq <= ?");
  for (auto rows = failed.query(lot, last_seq); rows.next();) {
    if (const auto cell = cell_in(rows)) tally.add_blame(cell->read_verdict().judgement);
  }
  Statement dropped(database_, "SELECT is_cause, name, cells FROM dropped_blame WHERE lot = ?");
  for (auto rows = dropped.query(lot); rows.next();)
    (rows.integer(0) != 0 ? tally.causes : tally.reasons)[rows.bytes(1)] += rows.integer(2);
  return tally;
}

Tally ResultStore::counts_of_lot(const std::string& lot, std::int64_t last_seq) {
  Statement select(database_,
                   "SELECT outcome, bin, count(*) FROM cells WHERE lot = ?1 AND seq <= ?2 GROUP BY outcome, bin "
                   "UNION ALL SELECT outcome, bin, cells FROM dropped_counts WHERE lot = ?1");
  Tally tally;
  for (auto rows = select.query(lot, last_seq); rows.next();) {
    tally.add(static_cast<Outcome>(rows.integer(0)), rows.bytes(1), rows.integer(2));
  }
  return tally;
}

void ResultStore::add(std::span<const StoredCell> cells, std::span<const Note> notes, std::span<const Event> events) {
  Transaction transaction(database_);
  for (const Note& note : notes) write_note(note);
  for (const Event& event : events) {
    Statement(database_, "INSERT INTO events VALUES (NULL, ?, ?, ?)").run(event.time_us, event.seq, event_text(event));
    if (const auto note = note_of(event)) write_note(*note);
  }
  History so_far = history();
  // The journal of an earlier release may hold a request twice. The first keeps the id.
  Statement insert(
      database_,
      fmt::format("INSERT INTO cells VALUES (?2, ?3, "
                  "iif(EXISTS (SELECT 1 FROM cells WHERE request_id = ?4), NULL, ?4), ?5, ?6, ?7, '', ?8, {})",
                  kCellIdSql));
  for (const StoredCell& cell : cells) {
    insert.run(cell.verdict, cell.seq, cell.time_us, cell.request_id, cell.lot, static_cast<std::int64_t>(cell.outcome),
               cell.bin, Blob(packer_->pack(cell)));
    index_cell(database_, cell);
    so_far.add(cell.read_verdict());
  }
  if (!cells.empty()) write_note({kHistoryNote, so_far.save()});
  transaction.commit();
}

void ResultStore::keep_blame_before(std::int64_t seq) {
  std::map<std::string, Tally> by_lot;
  Statement failed(database_,
                   "SELECT * FROM cells NOT INDEXED WHERE seq < ? AND lot IS NOT NULL AND outcome IN (1, 2)");
  for (auto rows = failed.query(seq); rows.next();) {
    if (const auto cell = cell_in(rows)) by_lot[cell->lot].add_blame(cell->read_verdict().judgement);
  }
  Statement keep(
      database_,
      "INSERT INTO dropped_blame VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET cells = cells + excluded.cells");
  for (const auto& [lot, tally] : by_lot) {
    for (const auto& [name, cells] : tally.reasons) keep.run(lot, 0, name, cells);
    for (const auto& [name, cells] : tally.causes) keep.run(lot, 1, name, cells);
  }
}

void ResultStore::drop_before(std::int64_t seq) {
  Transaction transaction(database_);
  keep_blame_before(seq);
  for (const char* sql :
       {"INSERT INTO dropped_counts SELECT lot, outcome, bin, count(*) FROM cells NOT INDEXED "
        "WHERE seq < ?1 AND lot IS NOT NULL GROUP BY 1, 2, 3 ON CONFLICT DO UPDATE SET cells = cells + excluded.cells",
        "DELETE FROM cells WHERE seq < ?1",
        "DELETE FROM dictionaries WHERE seq < (SELECT max(seq) FROM dictionaries WHERE seq <= ?1)"}) {
    Statement(database_, sql).run(seq);
  }
  database_.execute(
      "DELETE FROM dropped_counts WHERE NOT EXISTS (SELECT 1 FROM cells WHERE cells.lot = dropped_counts.lot);"
      "DELETE FROM dropped_blame WHERE lot NOT IN (SELECT lot FROM dropped_counts)");
  transaction.commit();
}

std::optional<std::string> ResultStore::note(const std::string& name) {
  Statement select(database_, "SELECT content FROM notes WHERE name = ? AND content IS NOT NULL");
  auto rows = select.query(name);
  return rows.next() ? std::optional(rows.bytes(0)) : std::nullopt;
}

std::map<std::string, std::string> ResultStore::notes_under(const std::string& prefix) {
  Statement select(database_, "SELECT name, content FROM notes WHERE name GLOB ? || '*' AND content IS NOT NULL");
  std::map<std::string, std::string> notes;
  for (auto rows = select.query(prefix); rows.next();) notes[rows.bytes(0).substr(prefix.size())] = rows.bytes(1);
  return notes;
}

void ResultStore::write_note(const Note& note) {
  Statement(database_,
            "INSERT INTO notes VALUES (?1, ?2) ON CONFLICT DO UPDATE SET content = ?2 WHERE content IS NOT ?2")
      .run(note.name, note.text);
}

SettingsText ResultStore::settings(const std::string& hash) {
  const auto content = note("settings/" + hash);
  if (!content) fail("the data folder lacks the settings with the hash {}", hash);
  return {"stored settings " + hash, *content};
}

}  // namespace manysuns
