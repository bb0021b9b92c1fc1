#pragma once

#include <chrono>
#include <cstdint>
#include <span>
#include <string>

#include "kernels/flash_protocol.h"
#include "sources/twin/feeder.h"

namespace manysuns::softcard {

struct Ending {
  std::chrono::milliseconds delay{0};
  bool failed = false;
};

/// The kernel's top function, wired to the twin or, where the xclbin has the self-test's cell, to that.
///
/// The cells follow the twin's flags on the command line of the process, such as --seed. MANYSUNS_SOFTCARD_FAULTS
/// lists faults as KIND@FLASH, counted from 1 and separated by commas. The kinds are late (by 1.5 s), hang,
/// kernel_error, bad_checksum, short_record, no_record, sequence_gap, other_version and other_serial.
class Fabric {
 public:
  Fabric();
  void load(std::string_view xclbin);
  Ending flash(std::span<const std::uint32_t> table, std::span<std::uint32_t> record,
               const fabric::Registers& registers);

 private:
  [[nodiscard]] bool strikes(std::string_view kind) const;

  twin::FeedOptions feed_;
  std::string faults_;
  std::uint64_t flashes_ = 0;
  bool has_cell_ = false;
  /// As that of release 0.1.0, the kernel refuses a table with a tuning.
  bool is_first_release_ = false;
};

}  // namespace manysuns::softcard
