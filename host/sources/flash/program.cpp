#include "sources/flash/program.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <ranges>

#include "sources/flash/step_writer.h"

namespace manysuns {
namespace {

constexpr Range kDurationMs{0.001, fabric::kMostPulseSamples / kSamplesPerMs};

/// Turns each kind of phase into steps.
class Compiler {
 public:
  Compiler(const Settings& file, const StationSettings& station, Program& program)
      : station_(station),
        program_(program),
        steps_(station, program),
        yields_to_station_(file.number("format", {}, 1) >= 2),
        suns_{0, 0.95 * station.light_suns.range},
        volts_{-station.reverse_limit_v, station.forward_limit_v} {
    const Settings light = file.table("light");
    if (light.has("levels_suns")) levels_suns_ = light.numbers("levels_suns", {0.003, suns_.high});
    const auto crowded = [](double low, double high) { return high - low < 0.003 + 0.011 * low; };
    if (std::ranges::adjacent_find(levels_suns_, crowded) != levels_suns_.end()) {
      light.mistake("levels_suns", "levels_suns must rise, each by more than 1.1 % plus 0.003 suns");
    }
  }

  void add_phase(const Settings& phase) {
    using Kind = void (Compiler::*)(const Settings&);
    constexpr std::array<Kind, 5> kKinds{&Compiler::add_learn, &Compiler::add_sweep, &Compiler::add_short_circuit_steps,
                                         &Compiler::add_reverse, &Compiler::add_light_steps};
    const auto kind = phase.choice("kind", {"learn", "sweep", "short_circuit_steps", "reverse", "light_steps"});
    if (!kind) return phase.skip_other_keys();
    const double window = phase.number("point_us", {1, 256}, 32) * fabric::kSamplesPerSecond / 1e6;
    steps_.set_window(static_cast<unsigned>(window));
    if (window != std::bit_floor(static_cast<unsigned>(window)))
      phase.mistake("point_us", "point_us must be 1, 2, 4, 8, 16, 32, 64, 128 or 256");
    (this->*kKinds.at(*kind))(phase);
  }

 private:
  /// From format 2 on it gives way to the station's limit, so that one program serves stations with lower limits too.
  [[nodiscard]] double stop_current_a(const Settings& phase, double sign, double usual_a) const {
    const double most_a = yields_to_station_ ? 1e3 : station_.current_limit_a;
    const double given_a =
        phase.number("stop_current_a", sign > 0 ? Range{0, most_a} : Range{-most_a, 0}, sign * usual_a);
    return yields_to_station_ ? sign * std::min(sign * given_a, kStopShare * station_.current_limit_a) : given_a;
  }

  /// At least so many, and enough for the LEDs and the load to arrive after a jump.
  [[nodiscard]] std::uint16_t points_to_arrive(std::uint16_t least) const {
    return std::max(least, steps_.points_in(station_.timing.arrival_us / 1e3));
  }

  /// Up from the second level and down to the first, so that each level between the ends is passed both ways.
  template <class AddLevel>
  void staircase(const Settings& phase, AddLevel add_level) {
    if (levels_suns_.size() < 6) return phase.mistake("kind", "this phase needs six or more levels_suns under [light]");
    for (std::size_t i = 1; i < levels_suns_.size(); ++i) add_level(levels_suns_[i]);
    for (std::size_t i = levels_suns_.size() - 1; i-- > 0;) add_level(levels_suns_[i]);
  }
  [[nodiscard]] double dimmest_suns() const { return levels_suns_.empty() ? 0 : levels_suns_.front(); }
  /// Fewer points than this would read as one more step of a staircase.
  static constexpr std::uint16_t kLeastHoldPoints = 4;

  void add_learn(const Settings& phase) {
    constexpr double kLearningMs = 0.15;
    const double duration_ms = std::max(phase.number("duration_ms", {0.3, kDurationMs.high}),
                                        station_.timing.regulation_us / 1e3 + kLearningMs);
    steps_.hold(phase.number("suns", {0.5, suns_.high}, 1), phase.number("voltage_v", volts_, 0),
                steps_.points_in(duration_ms), fabric::kStepLearn);
    learnt_ = true;
  }

  void add_sweep(const Settings& phase) {
    const double suns = phase.number("suns", suns_);
    const std::vector<double> corners_v = phase.numbers("voltages_v", volts_);
    const std::vector<double> legs_ms = phase.numbers("durations_ms", kDurationMs);
    const double stop_a = stop_current_a(phase, -1, 0.6 * station_.current_limit_a);
    if (corners_v.empty() || legs_ms.empty()) return;
    if (legs_ms.size() + 1 != corners_v.size()) {
      return phase.mistake("durations_ms", "durations_ms needs one value for each pair of neighbouring voltages");
    }
    if (std::ranges::adjacent_find(corners_v, std::greater_equal{}) != corners_v.end()) {
      return phase.mistake("voltages_v", "voltages_v must rise; the sweep comes back down by itself");
    }
    steps_.hold(suns, corners_v.front(), points_to_arrive(2));
    for (std::size_t leg = 0; leg < legs_ms.size(); ++leg) {
      steps_.add(suns, steps_.ramp(corners_v[leg], corners_v[leg + 1], legs_ms[leg], stop_a));
    }
    for (std::size_t leg = legs_ms.size(); leg-- > 0;) {
      steps_.add(suns, steps_.ramp(corners_v[leg + 1], corners_v[leg], legs_ms[leg], 0.9 * station_.current_limit_a));
    }
  }

  void add_short_circuit_steps(const Settings& phase) {
    steps_.hold(dimmest_suns(), 0, points_to_arrive(kLeastHoldPoints));
    staircase(phase, [&](double suns) { steps_.hold(suns, 0, 1); });
  }

  void add_reverse(const Settings& phase) {
    const double ramp_ms = phase.number("ramp_ms", kDurationMs);
    const double hold_ms = phase.number("hold_ms", kDurationMs);
    const double stop_a = stop_current_a(phase, 1, station_.current_limit_a / 3);
    if (steps_.points_in(hold_ms) <= kLeastHoldPoints)
      phase.mistake("hold_ms", "hold_ms must last more than four points");
    double from_v = 0;
    for (const double to_v : phase.numbers("voltages_v", {volts_.low, -1})) {
      if (to_v >= from_v) return phase.mistake("voltages_v", "voltages_v must fall");
      fabric::Step step = steps_.ramp(from_v, to_v, ramp_ms, stop_a);
      step.flags &= ~fabric::kStepEndEarly;
      step.points = steps_.points_in(ramp_ms + station_.timing.arrival_us / 1e3 + hold_ms);
      steps_.add(0, step);
      from_v = to_v;
    }
    steps_.add(0, steps_.ramp(from_v, 0, ramp_ms, -station_.current_limit_a));
    steps_.hold(0, 0, points_to_arrive(1),
                fabric::kStepWide);  // The load trails the ramp, and may still be outside the fine range.
  }

  void add_light_steps(const Settings& phase) {
    const double junction_suns = phase.number("junction_suns", {1e-3, suns_.high});
    const double precharge_mc = phase.number("precharge_mc", {0, 1e3}, 0);
    const double precharge_ms = phase.number("precharge_ms", {0, kDurationMs.high}, 0);
    const double settle_ms = phase.number("settle_ms", kDurationMs);
    if (!learnt_) phase.mistake("kind", "light_steps needs a phase of kind \"learn\" before it");

    // The precharge brings the stored charge most of the way at once. It uses at most half of the current that is left.
    const double spare_a = station_.current_limit_a - junction_suns * program_.cell.isc_a;
    if (spare_a <= 0) return phase.mistake("junction_suns", "junction_suns needs more current than the station allows");
    if (precharge_mc > 0) {
      const std::uint16_t points = steps_.points_in(std::max(precharge_mc / (spare_a / 2), precharge_ms));
      const double extra_a = precharge_mc / (points * steps_.window_ms());
      steps_.follow(dimmest_suns(), junction_suns + extra_a / program_.cell.isc_a, points);
    }
    steps_.follow(dimmest_suns(), junction_suns,
                  std::max(steps_.points_in(settle_ms), points_to_arrive(kLeastHoldPoints)));
    staircase(phase, [&](double suns) { steps_.follow(suns, junction_suns, 1); });
  }

  const StationSettings& station_;
  Program& program_;
  StepWriter steps_;
  bool yields_to_station_;
  Range suns_;
  Range volts_;
  std::vector<double> levels_suns_;
  bool learnt_ = false;
};

std::uint32_t samples_of(const fabric::Step& step) { return std::uint32_t{step.points} << step.log2_window; }

std::size_t row_count(const Program& program) { return program.steps.size() + (program.tuning ? 1 : 0); }

void check_size(const Settings& file, const Program& program, const StationSettings& station) {
  std::uint64_t points = 0;
  for (const fabric::Step& step : program.steps) points += step.points;
  if (row_count(program) > fabric::kMostSteps) {
    file.mistake("phase",
                 fmt::format("the program has more than the {} steps that the fabric holds", fabric::kMostSteps));
  } else if (points > fabric::kMostPoints) {
    file.mistake("phase", fmt::format("the program makes {} points, and a record holds {}; raise point_us", points,
                                      fabric::kMostPoints));
  } else if (const double ms = program.longest_samples() / kSamplesPerMs; ms > 1e3 * station.pulse_limit_s) {
    file.mistake("phase", fmt::format("the program lasts {:.1f} ms, and the station allows {:.1f} ms", ms,
                                      1e3 * station.pulse_limit_s));
  }
  const auto at_one_sun = [](double suns) { return std::abs(suns - 1) <= 0.2; };
  if (!file.has_mistakes() && std::ranges::none_of(program.step_suns, at_one_sun)) {
    file.mistake("phase", "the program needs a [[phase]] near 1 sun");
  }
}

}  // namespace

std::uint32_t Program::longest_samples() const {
  std::uint32_t samples = 0;
  for (const fabric::Step& step : steps) samples += samples_of(step);
  return samples;
}

std::uint32_t Program::longest_lit_samples() const {
  std::uint32_t samples = 0;
  for (const fabric::Step& step : steps) samples += step.light > 0 ? samples_of(step) : 0;
  return samples;
}

Program compile_program(const SettingsText& text, const StationSettings& station) {
  const Settings file(text, kProgramFormat);
  Program program;
  program.name = file.text("name", "program");
  const Settings cell = file.table("cell");
  program.cell = {.area_cm2 = cell.number("area_cm2", {1e-3, 1e5}),
                  .isc_a = cell.number("isc_a", {1e-6, station.current_limit_a}),
                  .stc = {cell.number("alpha_per_k", {-0.01, 0.01}, StcOptions{}.alpha_per_k),
                          cell.number("epsilon_v", {0.5, 5}, StcOptions{}.epsilon_v)},
                  .thickness_um = cell.optional_number("thickness_um", {1, 1e4})};
  if (station.response) program.tuning = station.timing.tuning;
  Compiler compiler(file, station, program);
  for (const Settings& phase : file.tables("phase")) compiler.add_phase(phase);
  check_size(file, program, station);
  file.finish();
  return program;
}

Launch make_launch(const Program& program, const StationSettings& station) {
  static_assert(std::endian::native == std::endian::little, "steps and records are copied as little-endian words");
  const auto limit = [](double code) { return static_cast<std::uint32_t>(to_code(code)); };
  Launch launch{.registers = {.step_count = static_cast<std::uint32_t>(row_count(program)),
                              .pulse_limit_samples = limit(station.pulse_limit_s * fabric::kSamplesPerSecond),
                              .current_limit = limit(station.current_a.nominal_code_of(station.current_limit_a)),
                              .forward_limit = limit(station.wide_voltage_v.nominal_code_of(station.forward_limit_v)),
                              .reverse_limit = limit(station.wide_voltage_v.nominal_code_of(station.reverse_limit_v))},
                .longest_samples = program.longest_samples(),
                .longest_lit_samples = program.longest_lit_samples()};
  const double code_at_drive = station.response ? station.light_suns.nominal_code_of(station.response->drive_suns)
                                                : station.light_suns.code_of(1);
  for (const double drive : station.led_drive) {
    launch.table.push_back(limit(drive * fabric::kLedFullScale / code_at_drive * (1U << fabric::kWeightBits)));
  }
  const auto append = [&](const auto& row) {
    const auto words = std::bit_cast<std::array<std::uint32_t, fabric::kStepWords>>(row);
    launch.table.insert(launch.table.end(), words.begin(), words.end());
  };
  if (program.tuning) append(*program.tuning);
  std::ranges::for_each(program.steps, append);
  return launch;
}

}  // namespace manysuns
