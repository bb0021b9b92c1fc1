#include "store/backup.h"

#include <csignal>

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/store_flags.h"
#include "support/text.h"

namespace manysuns {
namespace {

struct BackupFlags {
  std::string target;
  std::string data = kDefaultDataFolder;
  bool flashes = false;
};

void make_backup(const BackupFlags& flags) {
  // A quota must come back as an error with a cause.
  std::signal(SIGXFSZ, SIG_IGN);
  const auto [first_seq, last_seq, damaged_cells] = back_up(flags.data, flags.target, flags.flashes);
  log(last_seq == 0 ? fmt::format("{} is a backup without any cell.", flags.target)
                    : fmt::format("{} holds cells {} to {}.", flags.target, first_seq, last_seq));
  if (damaged_cells > 0)
    fail("{} has {}, which the backup cannot mend; keep your earlier backups, and test the disk", flags.data,
         counted(damaged_cells, "damaged cell"));
}

}  // namespace

void add_backup(Command& program) {
  static BackupFlags flags;
  Command& command = program.add("backup", "Copy a data folder; the line may be running");
  command.required_text("NEW_DIR", flags.target, "The folder to make. `export` and `run` accept it as it is");
  command.text("--data DIR", flags.data, "The station's data folder");
  command.flag("--flashes", flags.flashes, "Copy the raw flashes too");
  command.examples = {"manysuns backup /mnt/backups/2026-03-01 --data /var/lib/manysuns/line"};
  command.action = [] { make_backup(flags); };
}

}  // namespace manysuns
