// SQLite with owners for its handles, and errors that name the file and the cause.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "support/log.h"

struct sqlite3;
struct sqlite3_stmt;

namespace manysuns {

class Database;

/// Bytes that are no text, to bind to a statement.
struct Blob {
  explicit Blob(std::string_view content) : bytes(std::as_bytes(std::span(content))) {}
  explicit Blob(std::span<const std::uint32_t> words) : bytes(std::as_bytes(words)) {}

  std::span<const std::byte> bytes;
};

/// Compiled statements that are not in use, by their SQL. Compiling one takes longer than most take to run.
using IdleStatements = std::map<std::string, std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>, std::less<>>;

class Statement {
 public:
  /// The database keeps each text compiled from then on, so values belong in parameters.
  Statement(Database& database, std::string_view sql);
  ~Statement();
  Statement(const Statement&) = delete;
  Statement& operator=(const Statement&) = delete;

  /// One run of a statement. Until it ends, a query keeps its view of the database.
  class Rows {
   public:
    explicit Rows(Statement& statement) : statement_(statement) {}
    ~Rows();
    Rows(const Rows&) = delete;
    Rows& operator=(const Rows&) = delete;

    bool next();
    [[nodiscard]] std::int64_t integer(int column) const;
    /// Text or a blob. Empty for NULL.
    [[nodiscard]] std::string bytes(int column) const;

   private:
    Statement& statement_;
  };

  /// The values must outlive the rows. An empty text is bound as NULL.
  template <class... Values>
  [[nodiscard]] Rows query(const Values&... values) {
    [[maybe_unused]] int index = 0;  // NOLINT(misc-const-correctness): it changes where there are values.

    (bind(++index, values), ...);
    return Rows(*this);
  }

  template <class... Values>
  void run(const Values&... values) {
    query(values...).next();
  }

 private:
  void bind(int index, std::int64_t value);
  void bind(int index, std::string_view text);
  void bind(int index, Blob blob);

  [[nodiscard]] sqlite3_stmt* handle() const { return compiled_.mapped().get(); }

  Database& database_;
  IdleStatements::node_type compiled_;
};

/// What marks a file as one of ours, and how to make one.
struct Schema {
  std::int32_t application_id = 0;
  /// The SQL that leads to each format from the one before, the first from an empty file. None ever changes.
  std::span<const char* const> formats;
  /// Whether a commit waits for the disk. Without it, a loss of power can take the last ones, but damages nothing.
  bool sync_commits = false;
  /// For a new file. Each page that is written costs four system calls.
  int page_bytes = 4096;
  /// What to do where the file is damaged.
  const char* advice = "Restore it from a backup, or use a new data folder";
};

enum class Access : std::uint8_t { kRead, kWrite };

class Database {
 public:
  /// With `kWrite`, makes the file if need be, and raises an older format. Give each file one writer. A file that is
  /// damaged, foreign or from a newer release is refused before anything is written to it.
  Database(std::string path, const Schema& schema, Access access);

  void execute(const std::string& sql);
  /// The first column of the first row, or zero.
  template <class... Values>
  std::int64_t integer(std::string_view sql, const Values&... values) {
    Statement statement(*this, sql);
    auto rows = statement.query(values...);
    return rows.next() ? rows.integer(0) : 0;
  }

  /// The two parts of the file's size.
  std::int64_t used_bytes();
  std::int64_t unused_bytes();
  /// Files of the first release cannot, until they are rebuilt.
  bool can_shrink();
  /// Writes the whole file anew, in one transaction.
  void rebuild();
  /// Hands some unused space back to the disk, and keeps a little for new rows. Returns whether more is to do.
  bool shrink_a_little();
  /// Moves the log into the main file, as far as readers allow. It never waits for them.
  void empty_log();
  /// One moment's content, however much is written meanwhile. The copy is not synced.
  void copy_to(const std::string& path);

  [[noreturn]] void throw_last_error() const;
  [[nodiscard]] sqlite3* handle() const { return handle_.get(); }
  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  friend class Statement;

  void check(const Schema& schema, Access access);

  std::string path_;
  const char* advice_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
  IdleStatements idle_;
  std::int64_t page_bytes_ = 0;
};

/// Takes back all that was written since it began, unless it is committed.
class Transaction {
 public:
  /// With `kRead`, it only holds one view of the file for several queries.
  explicit Transaction(Database& database, Access access = Access::kWrite) : database_(database) {
    Statement(database_, access == Access::kWrite ? "BEGIN IMMEDIATE" : "BEGIN").run();
  }
  ~Transaction();
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;

  void commit() { Statement(database_, "COMMIT").run(); }

 private:
  Database& database_;
};

}  // namespace manysuns
