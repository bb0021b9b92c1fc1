#pragma once

#include <cstdint>
#include <string>

#include "device/device.h"
#include "line/setup.h"
#include "store/flash_store.h"

namespace manysuns {

/// Feeds the flashes of a data folder to a line, oldest first, and then again from the start.
class ReplayDevice : public Device {
 public:
  explicit ReplayDevice(const std::string& folder);

  /// The station and the program of the latest flash. Earlier flashes that were taken with others are left out.
  [[nodiscard]] Setup setup() const { return {station_, program_}; }
  [[nodiscard]] std::int64_t flash_count() const { return std::ssize(seqs_); }

  void load(const Launch& /*launch*/) override {}
  void flash(Capture& capture) override;

 private:
  FlashStore flashes_;
  SettingsText station_;
  SettingsText program_;
  std::vector<std::int64_t> seqs_;
  std::uint32_t played_ = 0;
};

}  // namespace manysuns
