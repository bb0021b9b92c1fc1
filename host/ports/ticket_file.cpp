#include "ports/ticket_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "support/error.h"
#include "support/json.h"

namespace manysuns {

// NOLINTBEGIN(misc-const-correctness): the variables are the library's.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(PlcJob, serial, ticket, part)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(PlcAnswer, job, outcome, bin_number, reason, cause, seq, pmp_w)
// NOLINTEND(misc-const-correctness)

namespace {

constexpr int kTicketFormat = 1;
/// One sector, which is written whole or not at all, and needs no more room on a full disk.
constexpr std::size_t kTicketFileBytes = 512;

std::string this_boot_id() {
  std::string id;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
  return id;
}

}  // namespace

TicketFile::TicketFile(const std::string& data_folder, std::string folder_id, bool restored)
    : path_(std::filesystem::path(data_folder) / "modbus.ticket"),
      folder_id_(std::move(folder_id)),
      restored_(restored),
      boot_id_(this_boot_id()),
      file_(open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0644)) {
  if (file_.get() < 0) fail("{}: cannot open it: {}", path_, system_error_text());
}

TicketFile::~TicketFile() {
  if (write(true)) fdatasync(file_.get());
}

PlcMemory TicketFile::recall(const PlcAnswer& stored) {
  std::string text(kTicketFileBytes, ' ');
  const bool is_new = pread(file_.get(), text.data(), text.size(), 0) == 0;
  // Without a sync, a loss of power may have taken later tickets. So may the putting back of a backup.
  bool sure = is_new && !restored_;
  latest_ = stored;
  try {
    const auto saved = nlohmann::json::parse(text);
    const PlcAnswer answer = saved.at("latest");
    sure = saved.at("format") == kTicketFormat && saved.at("folder_id") == folder_id_ &&
           (saved.at("closed") == true || saved.at("boot_id") == boot_id_);
    if (answer.job.serial > stored.job.serial || (answer.job.serial == stored.job.serial && answer.outcome != 0))
      latest_ = answer;
  } catch (const nlohmann::json::exception&) {  // NOLINT(bugprone-empty-catch): it is new, or else not to be believed.
  }
  if (!sure && latest_.outcome != 0) latest_ = PlcAnswer::forgotten(latest_.job);
  if (!write(false) || fdatasync(file_.get()) != 0) fail("{}: cannot write it: {}", path_, system_error_text());
  // After a ticket without an answer, every ticket is a new one.
  if (latest_.outcome == 0) return {{latest_.job.serial}, sure ? stored : PlcAnswer()};
  return {latest_.job, latest_};
}

bool TicketFile::keep(const PlcAnswer& answer) {
  if (answer.job.serial < latest_.job.serial) return true;
  const PlcAnswer before = std::exchange(latest_, answer);
  if (write(false)) return true;
  latest_ = before;
  return false;
}

bool TicketFile::write(bool closed) try {
  std::string text = nlohmann::json{
      {"format", kTicketFormat},
      {"folder_id", folder_id_},
      {"boot_id", boot_id_},
      {"closed", closed},
      {"latest",
       latest_}}.dump();
  text.resize(kTicketFileBytes, ' ');
  return pwrite(file_.get(), text.data(), text.size(), 0) == std::ssize(text);
} catch (...) {
  return false;
}

}  // namespace manysuns
