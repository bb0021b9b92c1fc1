#pragma once

#include <memory>

#include "sources/flash/record.h"
#include "sources/flash/setup.h"

namespace manysuns {

/// The cells that a flash kernel measures: on a card, in the twin, in a user's model or in a replay.
class FlashSource : public Source {
 public:
  /// Loads the program into the device, which must outlive this.
  FlashSource(Device& device, std::shared_ptr<const Setup> setup);

  void measure(std::span<CellMeasurement* const> cells, bool standard_cell) override;
  void load(const std::shared_ptr<const SourceSetup>& setup) override;

 private:
  Device& device_;
  std::shared_ptr<const Setup> setup_;
  RecordChecker checker_;
  Capture capture_;
  int bad_in_a_row_ = 0;
  /// Why the device has no program, after a change of product that failed.
  std::string unloaded_;
};

/// All but the parts, which `Setup::decode` makes.
void take_capture(const Capture& capture, CellMeasurement& cell);

}  // namespace manysuns
