#pragma once

#include <optional>
#include <string>

#include "ports/modbus_handshake.h"
#include "support/files.h"

namespace manysuns {

/// Keeps a PLC's latest ticket from before it is acknowledged, and then its answer. The store alone cannot: it lacks a
/// ticket that died with the station, that was refused, or that the cap has removed, and the next ticket could then be
/// taken for a repeat of an older one.
class TicketFile {
 public:
  /// `restored` says that the folder's results came from a backup, and so may lack later tickets.
  TicketFile(const std::string& data_folder, std::string folder_id, bool restored);
  /// Marks the file as whole, so that it is believed after the machine has started again.
  ~TicketFile();
  TicketFile(const TicketFile&) = delete;
  TicketFile& operator=(const TicketFile&) = delete;

  /// What to go on from, given the store's last answer. Call it once, before anything is kept.
  PlcMemory recall(const PlcAnswer& stored);
  /// An outcome of zero stands for no answer yet. It survives the end of this process, and never waits for a sync.
  /// Returns false where the disk refuses.
  bool keep(const PlcAnswer& answer);

 private:
  bool write(bool closed);

  std::string path_;
  std::string folder_id_;
  bool restored_;
  std::string boot_id_;
  FileDescriptor file_;
  PlcAnswer latest_;
};

}  // namespace manysuns
