#include "sources/flash/calibration.h"

#include <algorithm>
#include <cmath>

#include "manysuns/analyzer.h"
#include "sources/flash/record.h"
#include "support/clock.h"
#include "support/error.h"

namespace manysuns {
namespace {

/// A larger change than this means a wrong certificate, a wrong cell or a wrong range, not drift.
constexpr double kLargestGainError = 0.1;

ReferenceCell measure_reference(Flasher& flasher, const StationSettings& station, const SettingsText& program_text,
                                int flashes) {
  const Program program = compile_program(program_text, station);
  flasher.load(program, station);
  Analyzer analyzer({.stc = program.cell.stc});
  Analysis analysis;
  ReferenceCell mean;
  for (int flash = 0; flash < flashes; ++flash) {
    const Measurement& measurement = flasher.flash();
    flasher.refuse_if(flasher.check());
    analyzer.analyze(measurement, analysis);
    const IvPoints iv = analysis.stc.value_or(IvPoints{});
    if (!iv.isc_a || !iv.voc_v) fail("cannot calibrate: the flash program gives no Isc and Voc for this cell");
    mean.isc_a += *iv.isc_a / flashes;
    mean.voc_v += *iv.voc_v / flashes;
  }
  return mean;
}

}  // namespace

void find_offsets(Flasher& flasher, StationSettings& station) {
  // For each of the two ranges: as many as the station's limit on the length of a flash allows.
  const double room = station.pulse_limit_s * fabric::kSamplesPerSecond / (2U << fabric::kFractionBits) - 1;
  const auto each = static_cast<std::uint16_t>(std::clamp(room, 1.0, 128.0));
  Program dark;
  for (const std::uint32_t range : {0U, fabric::kStepWide}) {
    dark.steps.push_back({.points = each, .log2_window = fabric::kFractionBits, .flags = fabric::kStepOpen | range});
    dark.step_suns.push_back(0);
  }
  flasher.load(dark, station);
  flasher.flash();
  flasher.refuse_if_tripped();
  const Record record = flasher.record();

  const auto add = [](Channel& channel, double code, double points) {
    channel.offset += code / (1U << fabric::kFractionBits) * channel.range / fabric::kAdcFullScale / points;
  };
  for (Channel* channel : {&station.voltage_v, &station.wide_voltage_v, &station.current_a, &station.light_suns}) {
    channel->offset = 0;
  }
  for (std::size_t i = 0; i < record.header().point_count; ++i) {
    const fabric::Point point = record.point(i);
    add(point.step == 0 ? station.voltage_v : station.wide_voltage_v, point.voltage, each);
    add(station.current_a, point.current, 2 * each);
    add(station.light_suns, point.light, 2 * each);
  }
  if (std::abs(station.voltage_v.offset) > 0.01 * station.voltage_v.range) {
    flasher.refuse(fmt::format("the dark cell shows {:.3f} V; keep stray light out", station.voltage_v.offset));
  }
  station.calibrated_serial = record.header().serial;
}

StationSettings calibrate(Device& device, StationSettings station, const SettingsText& program_text,
                          const ReferenceCell& reference, int flashes) {
  Flasher flasher(device, "calibrate");
  find_offsets(flasher, station);
  station.light_suns.gain /= station.reference.mismatch.value_or(1);
  // Voc depends a little on the light, so the first round's voltage gain is not final.
  for (int round = 0; round < 2; ++round) {
    const ReferenceCell seen = measure_reference(flasher, station, program_text, flashes);
    if (std::abs(seen.isc_a / reference.isc_a - 1) > kLargestGainError ||
        std::abs(seen.voc_v / reference.voc_v - 1) > kLargestGainError) {
      fail("cannot calibrate: the cell reads {:.4f} A and {:.4f} V, over {:.0f} % from its certificate's {} A and {} V",
           seen.isc_a, seen.voc_v, 100 * kLargestGainError, reference.isc_a, reference.voc_v);
    }
    station.light_suns.gain *= seen.isc_a / reference.isc_a;
    station.voltage_v.gain *= reference.voc_v / seen.voc_v;
  }
  station.light_suns.gain *= reference.record.mismatch.value_or(1);
  station.reference = reference.record;
  station.calibrated_on = to_rfc3339(utc_us());
  return station;
}

}  // namespace manysuns
