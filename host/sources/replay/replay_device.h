#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "sources/flash/device.h"
#include "sources/flash/setup.h"
#include "store/flash_store.h"
#include "store/result_store.h"

namespace manysuns {

/// Feeds the flashes of a data folder to a line, oldest first, and then again from the start.
class ReplayDevice : public Device {
 public:
  explicit ReplayDevice(const std::string& folder);

  /// The station and the program of the latest flash. Earlier flashes that were taken with others are left out.
  [[nodiscard]] Setup setup() const { return {station_, program_}; }
  /// One for each flash, in the order in which they are played.
  [[nodiscard]] const std::vector<std::string>& cell_ids() const { return cell_ids_; }
  /// Whether any of them came from a simulated station.
  [[nodiscard]] bool simulated() const { return simulated_; }

  void load(const Launch& /*launch*/) override {}
  void flash(Capture& capture) override;

 private:
  ResultStore results_;
  FlashStore flashes_;
  SettingsText station_;
  SettingsText program_;
  std::vector<std::int64_t> seqs_;
  std::vector<std::string> cell_ids_;
  bool simulated_ = false;
  std::uint32_t played_ = 0;
};

}  // namespace manysuns
