#pragma once

#include <optional>
#include <string>

#include "manysuns/measurement.h"
#include "sources/flash/device.h"
#include "sources/flash/record.h"

namespace manysuns {

/// Flashes the one cell that lies in the nest, on the calling thread, for calibration and teaching.
class Flasher {
 public:
  /// Errors start with "cannot " and the `purpose`.
  Flasher(Device& device, std::string purpose) : device_(device), purpose_(std::move(purpose)) {}

  void load(const Program& program, const StationSettings& station) {
    load(program, station, make_launch(program, station));
  }
  void load(const Program& program, const StationSettings& station, const Launch& launch);

  /// Throws where the record is not sound. What it returns lasts until the next flash.
  const Measurement& flash();
  [[nodiscard]] Record record() const { return Record(capture_.words); }
  /// What the line's checks say of the last flash.
  [[nodiscard]] std::optional<NotMeasured> check() const;
  [[nodiscard]] int flashes() const { return flashes_; }

  void refuse_if(const std::optional<NotMeasured>& fault) const;
  void refuse_if_tripped() const;
  [[noreturn]] void refuse(const std::string& cause) const;

 private:
  Device& device_;
  std::string purpose_;
  Program program_;
  StationSettings station_;
  std::optional<RecordChecker> checker_;
  Capture capture_;
  Measurement measurement_;
  int flashes_ = 0;
};

}  // namespace manysuns
