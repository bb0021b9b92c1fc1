#include "store/database.h"

#include <sqlite3.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <system_error>

#include "store/disk_error.h"

namespace manysuns {
namespace {

/// Up to this size the whole file is checked before a station writes to it. Beyond, that would hold up the start,
/// so damage is found when it is met.
constexpr std::uintmax_t kMostBytesChecked = 8 << 20;
/// Of a checkpoint, and of a step of shrinking.
constexpr std::int64_t kStepBytes = 1600 << 10;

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

Statement::Statement(Database& database, std::string_view sql) : database_(database) {
  IdleStatements& idle = database.idle_;
  if (const auto found = idle.find(sql); found != idle.end()) {
    compiled_ = idle.extract(found);
    return;
  }
  sqlite3_stmt* prepared = nullptr;
  if (sqlite3_prepare_v2(database.handle(), sql.data(), static_cast<int>(sql.size()), &prepared, nullptr) !=
      SQLITE_OK) {
    database.throw_last_error();
  }
  compiled_ = idle.extract(idle.try_emplace(std::string(sql), prepared, sqlite3_finalize).first);
}

Statement::~Statement() {
  sqlite3_clear_bindings(handle());
  database_.idle_.insert(std::move(compiled_));
}

void Statement::bind(int index, std::int64_t value) { sqlite3_bind_int64(handle(), index, value); }

void Statement::bind(int index, std::string_view text) {
  sqlite3_bind_text64(handle(), index, text.empty() ? nullptr : text.data(), text.size(), SQLITE_STATIC, SQLITE_UTF8);
}

void Statement::bind(int index, Blob blob) {
  sqlite3_bind_blob64(handle(), index, blob.bytes.data(), blob.bytes.size(), SQLITE_STATIC);
}

Statement::Rows::~Rows() { sqlite3_reset(statement_.handle()); }

bool Statement::Rows::next() {
  const int status = sqlite3_step(statement_.handle());
  if (status != SQLITE_ROW && status != SQLITE_DONE) statement_.database_.throw_last_error();
  return status == SQLITE_ROW;
}

std::int64_t Statement::Rows::integer(int column) const { return sqlite3_column_int64(statement_.handle(), column); }

std::string Statement::Rows::bytes(int column) const {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_.handle(), column));
  if (data == nullptr) return {};
  return {data, static_cast<std::size_t>(sqlite3_column_bytes(statement_.handle(), column))};
}

Database::Database(std::string path, const Schema& schema, Access access)
    : path_(std::move(path)), advice_(schema.advice), handle_(nullptr, sqlite3_close_v2) {
  // With its statistics, SQLite takes one lock for all allocations, and a verdict would wait for the dashboard's.
  [[maybe_unused]] static const int configured = sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
  sqlite3* opened = nullptr;
  const int mode = access == Access::kWrite ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY;
  const int status = sqlite3_open_v2(uri_of(path_, access).c_str(), &opened, mode | SQLITE_OPEN_URI, nullptr);
  handle_.reset(opened);
  if (status != SQLITE_OK) throw_last_error();
  sqlite3_busy_timeout(handle(), 5000);
  sqlite3_db_config(handle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
  check(schema, access);
  if (access == Access::kWrite) execute(fmt::format("PRAGMA page_size = {}", schema.page_bytes));
  page_bytes_ = integer("PRAGMA page_size");
  if (access == Access::kRead) return;

  sqlite3_db_config(handle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, nullptr);
  // The log's files stay, emptied, so that a user who may not write to the folder can read it while the line is off.
  int keep_log = 1;
  sqlite3_file_control(handle(), "main", SQLITE_FCNTL_PERSIST_WAL, &keep_log);
  // Debian's default is to overwrite what is deleted, which sends every page of it through the log.
  execute(
      fmt::format("PRAGMA synchronous = NORMAL; PRAGMA journal_mode = WAL; PRAGMA secure_delete = OFF; "
                  "PRAGMA wal_autocheckpoint = {}; PRAGMA journal_size_limit = 2000000",
                  kStepBytes / page_bytes_));
  const auto version = static_cast<std::size_t>(integer("PRAGMA user_version"));
  if (version == 0) rebuild();
  if (version < schema.formats.size()) {
    Transaction transaction(*this);
    for (const char* sql : schema.formats.subspan(version)) execute(sql);
    execute(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}", schema.application_id,
                        schema.formats.size()));
    transaction.commit();
  }
  if (!schema.sync_commits) return;
  execute("PRAGMA synchronous = FULL");
  // A killed writer may have left a commit that can be read but was never synced.
  if (version > 0) empty_log();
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
  if (version > std::ssize(schema.formats)) {
    fail("{}: format {} is from a newer release of manysuns, and this one reads up to format {}; it is left untouched",
         path_, version, schema.formats.size());
  }
  if (access == Access::kWrite && std::filesystem::file_size(path_) <= kMostBytesChecked &&
      integer("SELECT count(*) FROM pragma_quick_check(1) WHERE quick_check != 'ok'") > 0) {
    throw DamagedFile(fmt::format("{}: the database is damaged; it is left untouched. {}", path_, advice_));
  }
}

void Database::execute(const std::string& sql) {
  if (sqlite3_exec(handle(), sql.c_str(), nullptr, nullptr, nullptr) != SQLITE_OK) throw_last_error();
}

std::int64_t Database::used_bytes() { return page_bytes_ * integer("PRAGMA page_count") - unused_bytes(); }
std::int64_t Database::unused_bytes() { return page_bytes_ * integer("PRAGMA freelist_count"); }
bool Database::can_shrink() { return integer("PRAGMA auto_vacuum") != 0; }
void Database::rebuild() { execute("PRAGMA auto_vacuum = INCREMENTAL; VACUUM"); }

bool Database::shrink_a_little() {
  const std::int64_t used = used_bytes();
  const std::int64_t unused = unused_bytes();
  const std::int64_t slack = 128'000 + used / 50;
  if (unused > slack && can_shrink()) {
    execute(fmt::format("PRAGMA incremental_vacuum({})", kStepBytes / page_bytes_));
    return true;
  }
  // Only a checkpoint shortens the file itself.
  std::error_code gone;
  const std::uintmax_t size = std::filesystem::file_size(path_, gone);
  if (!gone && static_cast<std::int64_t>(size) > used + unused + slack) empty_log();
  return false;
}

void Database::empty_log() {
  const int status = sqlite3_wal_checkpoint_v2(handle(), nullptr, SQLITE_CHECKPOINT_PASSIVE, nullptr, nullptr);
  if (status != SQLITE_OK && status != SQLITE_BUSY) throw_last_error();
}

void Database::copy_to(const std::string& path) {
  // SQLite's backup interface starts again at each write of another connection, and so never ends on a running line.
  try {
    Statement(*this, "VACUUM INTO ?").run(std::filesystem::absolute(path).string());
  } catch (const DiskFull&) {
    throw DiskFull(path);
  }
}

Transaction::~Transaction() {
  if (sqlite3_get_autocommit(database_.handle()) == 0)
    sqlite3_exec(database_.handle(), "ROLLBACK", nullptr, nullptr, nullptr);
}

void Database::throw_last_error() const {
  const int last_errno = errno;
  const int code = sqlite3_errcode(handle()) & 0xFF;
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) {
    throw DamagedFile(fmt::format("{}: the database is damaged ({}); it is left untouched. {}", path_,
                                  sqlite3_errmsg(handle()), advice_));
  }
  // SQLite keeps the system's code for some errors only.
  const int system_code = sqlite3_system_errno(handle()) != 0 ? sqlite3_system_errno(handle()) : last_errno;
  const bool from_system = (code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && system_code != 0;
  if (code == SQLITE_FULL || (from_system && means_disk_full(system_code))) throw DiskFull(path_);
  fail("{}: {}{}", path_, sqlite3_errmsg(handle()),
       from_system ? ": " + std::generic_category().message(system_code) : "");
}

}  // namespace manysuns
