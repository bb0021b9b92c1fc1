#include "sources/teach/front_end_survey.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <numbers>

#include "sources/flash/calibration.h"
#include "sources/flash/step_writer.h"
#include "sources/teach/step_response.h"

namespace manysuns {
namespace {

constexpr double kDimSuns = 0.05;
/// Of a probe's points, where nothing needs to be resolved in time.
constexpr unsigned kLongWindow = 256;
/// Enough for the slowest front end that can be taught.
constexpr double kArrivalMs = 2;

// An edge is watched sample by sample at first, for the latency.
constexpr std::uint16_t kFinePoints = 32;
constexpr std::uint16_t kCoarsePoints = 250;
constexpr unsigned kCoarseWindow = 8;
constexpr double kEdgeUs = kFinePoints + (kCoarsePoints * kCoarseWindow);

/// Steps for a kernel whose regulator is blind throughout.
struct OpenLoop {
  explicit OpenLoop(const StationSettings& station) : steps(station, program) {
    program.tuning = fabric::kPlainTuning;
    program.tuning->blind_samples = std::numeric_limits<std::uint16_t>::max();
    steps.set_window(kLongWindow);
  }
  Program program;
  StepWriter steps;
};

double to_decimals(double value, int decimals) {
  return std::round(value * std::pow(10, decimals)) / std::pow(10, decimals);
}

/// From the differences between neighbours, which hold no hum.
double noise_of(std::span<const double> samples) {
  double squares = 0;
  for (std::size_t i = 1; i < samples.size(); ++i) squares += std::pow(samples[i] - samples[i - 1], 2);
  return std::sqrt(squares / static_cast<double>(2 * (samples.size() - 1)));
}

double amplitude_at(double hertz, std::span<const double> time_s, std::span<const double> values) {
  std::complex<double> sum;
  for (std::size_t i = 0; i < values.size(); ++i)
    sum += values[i] * std::polar(1.0, 2 * std::numbers::pi * hertz * time_s[i]);
  return 2 * std::abs(sum) / static_cast<double>(values.size());
}

class FrontEndSurveyor {
 public:
  explicit FrontEndSurveyor(TeachContext& context) : lesson_(context), station_(context.station) {}

  FrontEndSurvey survey(double area_cm2) {
    station_.response.reset();
    station_.timing = {};
    look_in_the_dark();
    look_at_open_circuit();
    look_at_short_circuit(area_cm2);
    try_each_led_channel();
    find_drive();
    step_the_light();
    step_the_load();
    station_.set_response(found_.response);
    return found_;
  }

 private:
  template <class... Args>
  [[noreturn]] void refuse(fmt::format_string<Args...> text, Args&&... args) const {
    lesson_.flasher.refuse(fmt::format(text, std::forward<Args>(args)...));
  }

  const Flash& shorted(double suns, const StationSettings& as) {
    OpenLoop probe(as);
    probe.steps.hold(suns, 0, probe.steps.points_in(kArrivalMs) + 4);
    return lesson_.probe(probe.program, as);
  }

  void look_in_the_dark() {
    lesson_.begin("offsets, noise and hum, in the dark");
    find_offsets(lesson_.flasher, station_);
    OpenLoop probe(station_);
    // A tenth of a second holds whole periods of both kinds of mains.
    constexpr std::uint16_t kSamples = 1000;
    const std::uint16_t slow_points = probe.steps.points_in(std::min(100.0, 1e3 * station_.pulse_limit_s - 2));
    probe.steps.leave_open(0, slow_points);
    probe.steps.set_window(1);
    probe.steps.leave_open(0, kSamples);
    const Flash& flash = lesson_.probe(probe.program);
    found_.noise_v = noise_of(std::span(flash.voltage_v).last(kSamples));
    found_.noise_a = noise_of(std::span(flash.current_a).last(kSamples));
    const auto size_of = [&](const Hum& hum) {
      return hum.voltage_v / station_.voltage_v.range + hum.current_a / station_.current_a.range;
    };
    for (const double hertz : {50.0, 60.0}) {
      const Hum hum{hertz, amplitude_at(hertz, flash.time_s, std::span(flash.voltage_v).first(slow_points)),
                    amplitude_at(hertz, flash.time_s, std::span(flash.current_a).first(slow_points))};
      if (size_of(hum) >= size_of(found_.hum)) found_.hum = hum;
    }
  }

  void look_at_open_circuit() {
    lesson_.begin("the open cell, in dim light");
    OpenLoop probe(station_);
    probe.steps.leave_open(kDimSuns, probe.steps.points_in(15), fabric::kStepWide);
    const Flash& flash = lesson_.probe(probe.program);
    if (const double suns = mean_of_last(flash.monitor_suns, 4); !(suns > kDimSuns / 10 && suns < 5 * kDimSuns)) {
      refuse(
          "wrong_light: the monitor read {:.4f} suns where {} were set; check the LEDs, the monitor and "
          "drive_at_one_sun",
          suns, kDimSuns);
    }
    found_.dim_voc_v = mean_of_last(flash.voltage_v, 4);
    if (found_.dim_voc_v < -0.1)
      refuse("the lit cell shows {:.3f} V; its contacts are the wrong way round", found_.dim_voc_v);
    if (found_.dim_voc_v < 0.1)
      refuse("empty_nest: the lit cell shows {:.3f} V; put a sound cell in the nest", found_.dim_voc_v);
  }

  void look_at_short_circuit(double area_cm2) {
    lesson_.begin("the shorted cell, in dim light");
    const Flash& flash = shorted(kDimSuns, station_);
    if (const double voltage_v = mean_of_last(flash.voltage_v, 4); voltage_v > found_.dim_voc_v / 4) {
      refuse("lost_contact: the cell stays at {:.3f} V where the load sets 0 V; check the probes", voltage_v);
    }
    const double suns = mean_of_last(flash.monitor_suns, 4);
    found_.isc_a = mean_of_last(flash.current_a, 4) / suns;
    // Sunlight holds photons for 69 mA/cm².
    if (const double density = 1e3 * found_.isc_a / area_cm2; !(density > 2 && density < 70)) {
      refuse(
          "the cell gives {:.3g} A at 1 sun, which on {} cm² is {:.3g} mA/cm²; check --area, the sign of the current "
          "and the station's ranges",
          found_.isc_a, area_cm2, density);
    }
    if (const double needed_a = 1.4 * found_.isc_a; needed_a > station_.current_limit_a) {
      refuse("the cell's Isc of {:.3g} A needs a current limit of {:.3g} A, and the station's is {:.3g} A",
             found_.isc_a, needed_a, station_.current_limit_a);
    }
    set_drive_suns(suns / kDimSuns);
  }

  /// `seen` is what the monitor read for each sun that was set.
  void set_drive_suns(double seen) {
    const double before = station_.response ? found_.response.drive_suns
                                            : station_.light_suns.code_of(1) / station_.light_suns.nominal_code_of(1);
    found_.response.drive_suns = to_decimals(before * seen, 4);
    station_.response = found_.response;
  }

  // The drive is about to be scaled to the light that it gives, which would hide a dead channel for good.
  void try_each_led_channel() {
    lesson_.begin("each LED channel alone");
    constexpr double kSuns = 0.5;
    constexpr double kLeastShare = 0.002;
    for (std::size_t channel = 0; channel < station_.led_drive.size(); ++channel) {
      if (station_.led_drive[channel] == 0) continue;
      StationSettings alone = station_;
      alone.led_drive = {};
      alone.led_drive[channel] = station_.led_drive[channel];
      const Flash& flash = shorted(kSuns, alone);
      if (std::max(mean_of_last(flash.monitor_suns, 4), mean_of_last(flash.current_a, 4) / found_.isc_a) <
          kLeastShare * kSuns) {
        refuse("wrong_light: LED channel {} of {} gives no light; mend it, or set its drive_at_one_sun to 0",
               channel + 1, station_.led_drive.size());
      }
    }
  }

  void find_drive() {
    lesson_.begin("the LEDs' drive for 1 sun");
    const Flash& flash = shorted(1, station_);
    const double suns = mean_of_last(flash.monitor_suns, 4);
    const double voltage_v = mean_of_last(flash.voltage_v, 4);
    if (std::abs(voltage_v) > 0.06 * found_.dim_voc_v) {
      refuse(
          "the load leaves {:.0f} mV across the shorted cell at 1 sun, and may leave {:.0f} mV; lower the resistance "
          "of its leads, or let it sense the cell's voltage",
          1e3 * voltage_v, 60 * found_.dim_voc_v);
    }
    found_.isc_a = mean_of_last(flash.current_a, 4) / suns;
    const double drive = std::ranges::max(station_.led_drive) / found_.response.drive_suns *
                         station_.light_suns.code_of(1) / station_.light_suns.nominal_code_of(1);
    // With a little in hand for the LEDs' sag, droop and ageing.
    if (const double most_suns = suns / std::min(drive, 1.0) / 1.05; most_suns < kBrightestSuns) {
      refuse("the LEDs reach {:.2f} suns, and a program needs {:.2f}", most_suns, kBrightestSuns);
    }
    set_drive_suns(suns);
  }

  /// Adds edges to what the probe has, by `add_level(high, points)`, and plays it.
  template <class AddLevel>
  const Flash& play_edges(OpenLoop& probe, AddLevel add_level) {
    add_level(false, probe.steps.points_in(kArrivalMs));
    const double room_us = 1e6 * station_.pulse_limit_s - probe.program.longest_samples();
    edges_ = 2 * std::min<std::size_t>(static_cast<std::size_t>(room_us / kEdgeUs / 2), 7);
    for (std::size_t edge = 0; edge < edges_; ++edge) {
      probe.steps.set_window(1);
      add_level(edge % 2 == 0, kFinePoints);
      probe.steps.set_window(kCoarseWindow);
      add_level(edge % 2 == 0, kCoarsePoints);
    }
    return lesson_.probe(probe.program);
  }

  [[nodiscard]] StepResponse edges_of(const std::vector<double>& values) const {
    std::vector<double> durations_us(kFinePoints, 1);
    durations_us.resize(kFinePoints + kCoarsePoints, kCoarseWindow);
    return describe_step(std::span(values).last(edges_ * durations_us.size()), durations_us);
  }

  [[nodiscard]] StepResponse answer_of(std::string_view what, const std::vector<double>& values, double height) const {
    const StepResponse step = edges_of(values);
    if (!(step.noise < 0.01)) {
      refuse("{} is too noisy: {:.2g} % of a step, where 1 % is the most; choose a range that suits the cell", what,
             100 * step.noise);
    }
    if (step.settling_us > kEdgeUs / 3 || step.lag_us > kLongestLagUs) {
      refuse("{} takes {}{:.0f} µs to settle, and may take {:.0f} µs", what,
             step.settling_us > kEdgeUs * 0.6 ? "over " : "", step.settling_us, kEdgeUs / 3);
    }
    if (std::abs(step.height / height - 1) > 0.15) {
      refuse("{} moved by {:.3g} where {:.3g} was due; check the probes and the station's ranges", what, step.height,
             height);
    }
    return step;
  }

  void step_the_light() {
    lesson_.begin("steps of the light");
    OpenLoop probe(station_);
    const Flash& flash =
        play_edges(probe, [&](bool high, std::uint16_t points) { probe.steps.hold(high ? 1 : 0.5, 0, points); });
    const StepResponse monitor = answer_of("the light at the monitor", flash.monitor_suns, 0.5);
    const StepResponse cell = answer_of("the cell's photocurrent", flash.current_a, 0.5 * found_.isc_a);
    found_.load_output_ohm = std::max(edges_of(flash.voltage_v).height / cell.height, 0.0);
    Response& response = found_.response;
    response.latency_us = std::min(monitor.latency_us, cell.latency_us);
    response.monitor_lag_us = to_decimals(monitor.lag_us, 1);
    response.light_lag_us = to_decimals(cell.lag_us, 1);
    response.light_settling_us = std::max(monitor.settling_us, cell.settling_us);
  }

  void step_the_load() {
    lesson_.begin("steps of the load");
    // So low that the dark cell draws nothing.
    const double step_v = 0.2 * found_.dim_voc_v;
    OpenLoop by_voltage(station_);
    const Flash& dark = play_edges(by_voltage, [&](bool high, std::uint16_t points) {
      by_voltage.steps.hold(0, high ? step_v : 0, points, fabric::kStepWide);
    });
    const StepResponse voltage = answer_of("the load's voltage", dark.voltage_v, step_v);
    const double offset_v = mean_of_last(dark.voltage_v, kCoarsePoints / 4);

    // The junction keeps a good part of the photocurrent, so that no error can draw the cell into reverse bias.
    OpenLoop by_current(station_);
    by_current.steps.hold(1, 0, by_current.steps.points_in(kArrivalMs), fabric::kStepLearn);
    const Flash& lit = play_edges(
        by_current, [&](bool high, std::uint16_t points) { by_current.steps.follow(1, high ? 0.3 : 0.7, points); });
    const StepResponse current = answer_of("the load's current", lit.current_a, 0.4 * found_.isc_a);

    Response& response = found_.response;
    response.latency_us = std::min({response.latency_us, voltage.latency_us, current.latency_us});
    response.voltage_lag_us = to_decimals(voltage.lag_us, 1);
    response.current_lag_us = to_decimals(current.lag_us, 1);
    response.load_settling_us = std::max(voltage.settling_us, current.settling_us);
    // Twice what is seen: the drop over the load's own resistance at the most current, and its offset.
    response.load_margin_v = to_decimals(
        2 * (found_.load_output_ohm * station_.current_limit_a + std::abs(offset_v)) + 0.02 * found_.dim_voc_v, 3);
    response.load_margin_a = to_decimals(station_.current_a.range / 256, 5);
  }

  TeachContext& lesson_;
  StationSettings& station_;
  FrontEndSurvey found_;
  std::size_t edges_ = 0;
};

}  // namespace

FrontEndSurvey survey_front_end(TeachContext& context, double area_cm2) {
  return FrontEndSurveyor(context).survey(area_cm2);
}

}  // namespace manysuns
