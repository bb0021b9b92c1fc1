#include "sources/flash/flasher.h"

#include "sources/flash/measurement_checks.h"
#include "support/error.h"

namespace manysuns {

void Flasher::load(const Program& program, const StationSettings& station, const Launch& launch) {
  program_ = program;
  station_ = station;
  checker_.emplace(program);
  device_.load(launch);
}

const Measurement& Flasher::flash() {
  ++flashes_;
  device_.flash(capture_);
  refuse_if(checker_->check(capture_));
  decode_record(record(), program_, station_, measurement_);
  return measurement_;
}

std::optional<NotMeasured> Flasher::check() const {
  return check_measurement(record(), measurement_.flash, program_, station_);
}

void Flasher::refuse_if(const std::optional<NotMeasured>& fault) const {
  if (fault) refuse(fault->text());
}

void Flasher::refuse_if_tripped() const {
  if (const std::uint32_t trips = record().header().trips; trips != 0) refuse_if(describe_trips(trips));
}

void Flasher::refuse(const std::string& cause) const { fail("cannot {}: {}", purpose_, cause); }

}  // namespace manysuns
