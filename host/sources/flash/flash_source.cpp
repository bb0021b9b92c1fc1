#include "sources/flash/flash_source.h"

#include "support/error.h"

namespace manysuns {
namespace {

/// One bad record may be a glitch. This many in a row mean a broken card, and more flashes would only waste cells.
constexpr int kMostBadRecordsInARow = 3;

}  // namespace

FlashSource::FlashSource(Device& device, std::shared_ptr<const Setup> setup)
    : device_(device), setup_(std::move(setup)), checker_(setup_->program) {
  device_.load(make_launch(setup_->program, setup_->station));
}

void FlashSource::load(const std::shared_ptr<const SourceSetup>& setup) {
  const auto next = std::dynamic_pointer_cast<const Setup>(setup);
  if (!next) fail("the product has no flash program");
  // Its first cell would stop the line.
  const auto serial = next->station.calibrated_serial;
  if (!serial || serial != setup_->station.calibrated_serial.value_or(*serial))
    fail("{} holds no calibration for this front end. Run `manysuns calibrate`", next->station_text.name);
  if (!unloaded_.empty()) throw Error(unloaded_);
  try {
    device_.load(make_launch(next->program, next->station));
  } catch (const std::exception&) {
    try {
      device_.load(make_launch(setup_->program, setup_->station));
    } catch (const std::exception& error) {
      unloaded_ = error.what();
    }
    throw;
  }
  checker_ = RecordChecker(next->program);
  setup_ = next;
}

void FlashSource::measure(std::span<CellMeasurement* const> cells, bool standard_cell) {
  if (!unloaded_.empty()) throw Error(unloaded_);
  CellMeasurement& cell = *cells.front();
  capture_ = {.words = std::move(capture_.words)};
  standard_cell ? device_.flash_standard_cell(capture_) : device_.flash(capture_);
  take_capture(capture_, cell);
  cell.fault = checker_.check(capture_);
  bad_in_a_row_ = cell.fault ? bad_in_a_row_ + 1 : 0;
  if (cell.fault) {
    if (bad_in_a_row_ == kMostBadRecordsInARow)
      cell.halt = fmt::format("{} records in a row were bad, the last because {}", bad_in_a_row_, cell.fault->detail);
  } else if (const std::uint32_t serial = Record(cell.record).header().serial;
             serial != setup_->station.calibrated_serial) {
    fail("{} holds no calibration for front end {}. Run `manysuns calibrate`, and pass its file with --station",
         setup_->station_text.name, serial);
  }
}

void take_capture(const Capture& capture, CellMeasurement& cell) {
  cell.record.assign(capture.words.data(), capture.words.data() + capture.word_count);
  cell.captured_ns = capture.captured_ns;
  cell.replayed_seq = capture.replayed_seq;
  cell.truth = capture.truth;
}

}  // namespace manysuns
