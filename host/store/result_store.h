#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "results/event.h"
#include "results/history.h"
#include "store/cell_packer.h"
#include "store/database.h"
#include "store/journal.h"
#include "support/settings.h"

namespace manysuns {

/// Each bound is inclusive, except `until_us`.
struct CellFilter {
  std::int64_t from_seq = 1;
  std::int64_t to_seq = std::numeric_limits<std::int64_t>::max();
  std::int64_t since_us = std::numeric_limits<std::int64_t>::min();
  std::int64_t until_us = std::numeric_limits<std::int64_t>::max();
  std::string lot;
  /// Checks of the standard cell would spoil any count or chart, so they come only to those who ask.
  bool with_checks = false;
};

/// A text under a name. An empty one is as good as none.
struct Note {
  std::string name;
  std::string text;
};

/// Keeps a recipe, station file or program under its hash, so that a stored flash can be analysed again.
Note settings_note(const SettingsText& text);

inline constexpr const char* kFolderIdNote = "folder_id";
/// The lot that is open.
inline constexpr const char* kLotNote = "lot";
/// The product that is in force.
inline constexpr const char* kProductNote = "product";
/// The seq at which the baseline of a product's control charts starts. Writing it resets them.
inline std::string baseline_note(const std::string& product) {
  return product.empty() ? "spc_baseline_seq" : "spc_baseline_seq/" + product;
}
/// Is in a backup until a station first runs on it.
inline constexpr const char* kBackupNote = "is_backup";

/// Every verdict, result and event of a data folder. One station writes; any number of readers may look on.
///
/// The newest cells may be only in the journal. `for_each` sees those too; all else sees only the database.
class ResultStore {
 public:
  /// To write, it first brings a file of an older format up to date, and says so through `log`.
  /// A cell that is damaged on the disk is left out of all that is read. It is named once, in `log` or else on standard
  /// error.
  ResultStore(const std::string& folder, Access access, const Log& log = {});

  /// Each is zero where there is no cell.
  std::int64_t first_seq();
  std::int64_t last_seq();
  /// An empty text where that cell is damaged.
  std::optional<std::string> verdict_of_request(const std::string& request_id);
  /// Of the request whose id sorts last among those that fit an SQL GLOB. Empty where none does.
  std::string last_result_of_requests(const std::string& pattern);
  /// The first so many that are still kept, from `from_seq` up to and with `to_seq`.
  std::vector<std::string> verdicts(std::int64_t from_seq, std::int64_t to_seq, std::int64_t most);
  /// In order of seq, up to the last cell that was there at the call. It reads in short pages, so that a slow
  /// visitor does not keep the station from trimming its log.
  void for_each(const CellFilter& filter, const std::function<void(const StoredCell&)>& visit);
  void for_each_request(const std::function<void(const std::string&)>& visit);
  /// With the cells that `drop_before` has taken.
  Tally tally_of_lot(const std::string& lot, std::int64_t last_seq = std::numeric_limits<std::int64_t>::max());
  /// The same without reasons and causes, for which no cell needs to be unpacked.
  Tally counts_of_lot(const std::string& lot, std::int64_t last_seq);
  /// Up to the database's last cell.
  History history();
  /// Zero where there is no such cell.
  std::int64_t time_us_of(std::int64_t seq);

  std::optional<std::string> note(const std::string& name);
  /// By the rest of their names.
  std::map<std::string, std::string> notes_under(const std::string& prefix);
  /// The text of a settings file that a cell was measured or judged with.
  SettingsText settings(const std::string& hash);

  /// The cells of a journal that go on from the database's last without a gap.
  std::vector<StoredCell> continuation(JournalContents journal);

  /// Stores all or nothing, and waits until it is on the disk.
  void add(std::span<const StoredCell> cells, std::span<const Note> notes = {}, std::span<const Event> events = {});
  /// Removes the cells before this one.
  void drop_before(std::int64_t seq);

  /// The cells that were found damaged so far.
  [[nodiscard]] const std::set<std::int64_t>& damaged() const { return damaged_; }
  Database& database() { return database_; }

 private:
  void upgrade(const Log& log);
  History first_history();
  void keep_blame_before(std::int64_t seq);
  /// Returns the seq of the last cell that it packed, or zero where none was left.
  std::int64_t pack_some_after(std::int64_t seq);
  /// From a query of all columns. Empty where it is damaged.
  std::optional<StoredCell> cell_in(const Statement::Rows& rows);
  void write_note(const Note& note);

  std::string folder_;
  Log log_;
  std::set<std::int64_t> damaged_;
  Database database_;
  Statement by_request_;
  /// Only a file of format 1 has none.
  std::optional<CellPacker> packer_;
};

}  // namespace manysuns
