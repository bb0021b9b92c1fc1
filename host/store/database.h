// SQLite with owners for its handles, and errors that name the file and the cause.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

struct sqlite3;
struct sqlite3_stmt;

namespace manysuns {

class Database;

class Statement {
 public:
  Statement(Database& database, std::string_view sql);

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
  void bind(int index, std::span<const std::byte> blob);

  Database& database_;
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
};

/// What marks a file as one of ours, and how to make one.
struct Schema {
  std::int32_t application_id = 0;
  int version = 0;
  const char* create_sql = "";
};

enum class Access : std::uint8_t { kRead, kWrite };

class Database {
 public:
  /// With `kWrite`, makes the file if need be. A file that is damaged, foreign or from a newer release is refused
  /// before anything is written to it.
  Database(std::string path, const Schema& schema, Access access);

  void execute(const std::string& sql);
  /// The first column of the first row.
  std::int64_t integer(std::string_view sql);

  /// Waits until every commit so far is on the disk.
  void sync_log();
  /// Moves the log into the main file once it has grown. SQLite would do so inside some unlucky commit.
  void checkpoint_if_due();

  [[noreturn]] void throw_last_error() const;
  [[nodiscard]] sqlite3* handle() const { return handle_.get(); }

 private:
  void check(const Schema& schema, Access access);

  std::string path_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
  int log_pages_ = 0;
};

}  // namespace manysuns
