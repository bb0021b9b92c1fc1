#include "store/database.h"

#include <sqlite3.h>
#include <unistd.h>

#include <filesystem>
#include <system_error>

#include "support/error.h"

namespace manysuns {
namespace {

/// Up to this size the whole file is checked before a station writes to it. Beyond, that would hold up the start,
/// so damage is found when it is met.
constexpr std::uintmax_t kMostBytesChecked = 8 << 20;

std::string uri_of(const std::string& path, Access access) {
  const std::filesystem::path file = std::filesystem::absolute(path);
  std::string uri = "file://";
  for (const char c : file.string())
    uri += c == '%' || c == '?' || c == '#' ? fmt::format("%{:02X}", c) : std::string(1, c);
  // SQLite would make a log even to read. Every station leaves one, so a file without it is a copy that no one writes.
  std::error_code ignored;
  const bool copy = !std::filesystem::exists(path + "-wal", ignored) && eaccess(file.parent_path().c_str(), W_OK) != 0;
  return access == Access::kRead && copy ? uri + "?immutable=1" : uri;
}

}  // namespace

Statement::Statement(Database& database, std::string_view sql)
    : database_(database), handle_(nullptr, sqlite3_finalize) {
  sqlite3_stmt* prepared = nullptr;
  if (sqlite3_prepare_v2(database.handle(), sql.data(), static_cast<int>(sql.size()), &prepared, nullptr) !=
      SQLITE_OK) {
    database.throw_last_error();
  }
  handle_.reset(prepared);
}

void Statement::bind(int index, std::int64_t value) { sqlite3_bind_int64(handle_.get(), index, value); }

void Statement::bind(int index, std::string_view text) {
  sqlite3_bind_text64(handle_.get(), index, text.empty() ? nullptr : text.data(), text.size(), SQLITE_STATIC,
                      SQLITE_UTF8);
}

void Statement::bind(int index, std::span<const std::byte> blob) {
  sqlite3_bind_blob64(handle_.get(), index, blob.data(), blob.size(), SQLITE_STATIC);
}

Statement::Rows::~Rows() { sqlite3_reset(statement_.handle_.get()); }

bool Statement::Rows::next() {
  const int status = sqlite3_step(statement_.handle_.get());
  if (status != SQLITE_ROW && status != SQLITE_DONE) statement_.database_.throw_last_error();
  return status == SQLITE_ROW;
}

std::int64_t Statement::Rows::integer(int column) const {
  return sqlite3_column_int64(statement_.handle_.get(), column);
}

std::string Statement::Rows::bytes(int column) const {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_.handle_.get(), column));
  if (data == nullptr) return {};
  return {data, static_cast<std::size_t>(sqlite3_column_bytes(statement_.handle_.get(), column))};
}

Database::Database(std::string path, const Schema& schema, Access access)
    : path_(std::move(path)), handle_(nullptr, sqlite3_close_v2) {
  sqlite3* opened = nullptr;
  const int mode = access == Access::kWrite ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY;
  const int status = sqlite3_open_v2(uri_of(path_, access).c_str(), &opened, mode | SQLITE_OPEN_URI, nullptr);
  handle_.reset(opened);
  if (status != SQLITE_OK) throw_last_error();
  sqlite3_busy_timeout(handle(), 5000);
  sqlite3_db_config(handle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
  check(schema, access);
  if (access == Access::kRead) return;

  sqlite3_db_config(handle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, nullptr);
  // The log's files stay, emptied, so that a user who may not write to the folder can read it while the line is off.
  int keep_log = 1;
  sqlite3_file_control(handle(), "main", SQLITE_FCNTL_PERSIST_WAL, &keep_log);
  execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 16777216");
  if (integer("PRAGMA user_version") == 0) {
    execute(fmt::format("BEGIN; {}; PRAGMA application_id = {}; PRAGMA user_version = {}; COMMIT", schema.create_sql,
                        schema.application_id, schema.version));
  }
  sqlite3_wal_hook(
      handle(),
      [](void* pages_out, sqlite3*, const char*, int pages) {
        *static_cast<int*>(pages_out) = pages;
        return SQLITE_OK;
      },
      &log_pages_);
}

void Database::check(const Schema& schema, Access access) {
  const std::int64_t version = integer("PRAGMA user_version");
  if (version == 0 && integer("SELECT count(*) FROM sqlite_schema") == 0) {
    if (access == Access::kRead) fail("{}: it holds no results", path_);
    return;
  }
  if (integer("PRAGMA application_id") != schema.application_id || version < 1) {
    fail("{}: this database is not from manysuns; it is left untouched", path_);
  }
  if (version > schema.version) {
    fail("{}: format {} is from a newer release of manysuns, and this one reads up to format {}; it is left untouched",
         path_, version, schema.version);
  }
  if (access == Access::kWrite && std::filesystem::file_size(path_) <= kMostBytesChecked &&
      integer("SELECT count(*) FROM pragma_quick_check(1) WHERE quick_check != 'ok'") > 0) {
    fail("{}: the database is damaged; it is left untouched. Restore it from a backup, or use a new data folder",
         path_);
  }
}

void Database::execute(const std::string& sql) {
  if (sqlite3_exec(handle(), sql.c_str(), nullptr, nullptr, nullptr) != SQLITE_OK) throw_last_error();
}

std::int64_t Database::integer(std::string_view sql) {
  Statement statement(*this, sql);
  auto rows = statement.query();
  return rows.next() ? rows.integer(0) : 0;
}

void Database::sync_log() {
  sqlite3_file* log = nullptr;
  sqlite3_file_control(handle(), "main", SQLITE_FCNTL_JOURNAL_POINTER, static_cast<void*>(&log));
  if (log == nullptr || log->pMethods == nullptr || log->pMethods->xSync(log, SQLITE_SYNC_NORMAL) != SQLITE_OK) {
    fail("{}: cannot sync it to the disk: {}", path_, std::generic_category().message(errno));
  }
}

void Database::checkpoint_if_due() {
  constexpr int kDuePages = 1000;
  if (log_pages_ < kDuePages) return;
  const int status = sqlite3_wal_checkpoint_v2(handle(), nullptr, SQLITE_CHECKPOINT_PASSIVE, nullptr, nullptr);
  if (status != SQLITE_OK && status != SQLITE_BUSY) throw_last_error();
  log_pages_ = 0;
}

void Database::throw_last_error() const {
  const int last_errno = errno;
  const int code = sqlite3_errcode(handle()) & 0xFF;
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) {
    fail("{}: the database is damaged ({}); it is left untouched. Restore it from a backup, or use a new data folder",
         path_, sqlite3_errmsg(handle()));
  }
  // SQLite keeps the system's code for some errors only.
  const int system_code = sqlite3_system_errno(handle()) != 0 ? sqlite3_system_errno(handle()) : last_errno;
  const bool from_system = (code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && system_code != 0;
  if (code == SQLITE_FULL ||
      (from_system && (system_code == ENOSPC || system_code == EDQUOT || system_code == EFBIG))) {
    fail("{}: the disk is full, or a quota is used up. Free some space and start again", path_);
  }
  fail("{}: {}{}", path_, sqlite3_errmsg(handle()),
       from_system ? ": " + std::generic_category().message(system_code) : "");
}

}  // namespace manysuns
