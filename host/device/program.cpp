#include "device/program.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <ranges>

namespace manysuns {
namespace {

constexpr int kProgramFormat = 1;
constexpr double kSamplesPerMs = fabric::kSamplesPerSecond / 1e3;
constexpr Range kDurationMs{0.001, fabric::kMostPulseSamples / kSamplesPerMs};

std::int32_t to_code(double value) { return static_cast<std::int32_t>(std::lround(std::clamp(value, -2e9, 2e9))); }

/// Turns each kind of phase into steps.
class Compiler {
 public:
  Compiler(const Settings& file, const Station& station, Program& program)
      : station_(station),
        program_(program),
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
    log2_window_ = static_cast<std::uint16_t>(std::bit_width(static_cast<unsigned>(window)) - 1);
    if (window != 1U << log2_window_) phase.mistake("point_us", "point_us must be 1, 2, 4, 8, 16, 32, 64, 128 or 256");
    (this->*kKinds.at(*kind))(phase);
  }

 private:
  [[nodiscard]] std::int32_t load_code(double voltage_v) const {
    return to_code(station_.wide_voltage_v.nominal_code_of(voltage_v) * (1U << fabric::kLoadExtraBits));
  }
  [[nodiscard]] std::uint16_t points_in(double duration_ms) const {
    return static_cast<std::uint16_t>(
        std::clamp(std::ceil(duration_ms * kSamplesPerMs / (1U << log2_window_)), 1.0, 65535.0));
  }
  [[nodiscard]] std::uint32_t voltage_flags(double from_v, double to_v) const {
    const bool wide = std::max(std::abs(from_v), std::abs(to_v)) > 0.95 * station_.voltage_v.range;
    return fabric::kStepVoltage | (wide ? fabric::kStepWide : 0);
  }

  void add_step(double suns, fabric::Step step) {
    if (program_.steps.size() > fabric::kMostSteps) return;  // Already a mistake; do not grow with it.
    step.light = suns > 0 ? to_code(station_.light_suns.code_of(suns)) : 0;
    step.log2_window = log2_window_;
    program_.steps.push_back(step);
    program_.step_suns.push_back(suns);
  }

  void hold(double suns, double voltage_v, std::uint16_t points, std::uint32_t flags = 0) {
    add_step(suns, {.target = load_code(voltage_v), .points = points, .flags = flags | voltage_flags(0, voltage_v)});
  }

  /// Returns the step, so that the caller can change how it ends.
  [[nodiscard]] fabric::Step ramp(double from_v, double to_v, double duration_ms, double stop_a) const {
    const double slew =
        (load_code(to_v) - load_code(from_v)) * (1 << fabric::kFractionBits) / (duration_ms * kSamplesPerMs);
    return {.target = load_code(to_v),
            .slew = to_code(std::copysign(std::max(std::abs(slew), 1.0), slew)),
            .stop_current = to_code(station_.current_a.code_of(stop_a)),
            .points = points_in(duration_ms),
            .flags = fabric::kStepEndEarly | voltage_flags(from_v, to_v)};
  }

  void follow(double suns, double junction_suns, std::uint16_t points) {
    add_step(suns, {.target = to_code(station_.light_suns.code_of(junction_suns)),
                    .points = points,
                    .flags = fabric::kStepFollow});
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
    hold(phase.number("suns", {0.5, suns_.high}, 1), phase.number("voltage_v", volts_, 0),
         points_in(phase.number("duration_ms", {0.3, kDurationMs.high})), fabric::kStepLearn);
    learnt_ = true;
  }

  void add_sweep(const Settings& phase) {
    const double suns = phase.number("suns", suns_);
    const std::vector<double> corners_v = phase.numbers("voltages_v", volts_);
    const std::vector<double> legs_ms = phase.numbers("durations_ms", kDurationMs);
    const double stop_a =
        phase.number("stop_current_a", {-station_.current_limit_a, 0}, -0.6 * station_.current_limit_a);
    if (corners_v.empty() || legs_ms.empty()) return;
    if (legs_ms.size() + 1 != corners_v.size()) {
      return phase.mistake("durations_ms", "durations_ms needs one value for each pair of neighbouring voltages");
    }
    if (std::ranges::adjacent_find(corners_v, std::greater_equal{}) != corners_v.end()) {
      return phase.mistake("voltages_v", "voltages_v must rise; the sweep comes back down by itself");
    }
    hold(suns, corners_v.front(), 2);
    for (std::size_t leg = 0; leg < legs_ms.size(); ++leg) {
      add_step(suns, ramp(corners_v[leg], corners_v[leg + 1], legs_ms[leg], stop_a));
    }
    for (std::size_t leg = legs_ms.size(); leg-- > 0;) {
      add_step(suns, ramp(corners_v[leg + 1], corners_v[leg], legs_ms[leg], 0.9 * station_.current_limit_a));
    }
  }

  void add_short_circuit_steps(const Settings& phase) {
    hold(dimmest_suns(), 0, kLeastHoldPoints);
    staircase(phase, [&](double suns) { hold(suns, 0, 1); });
  }

  void add_reverse(const Settings& phase) {
    const double ramp_ms = phase.number("ramp_ms", kDurationMs);
    const double hold_ms = phase.number("hold_ms", kDurationMs);
    const double stop_a = phase.number("stop_current_a", {0, station_.current_limit_a}, station_.current_limit_a / 3);
    if (points_in(hold_ms) <= kLeastHoldPoints) phase.mistake("hold_ms", "hold_ms must last more than four points");
    double from_v = 0;
    for (const double to_v : phase.numbers("voltages_v", {volts_.low, -1})) {
      if (to_v >= from_v) return phase.mistake("voltages_v", "voltages_v must fall");
      fabric::Step step = ramp(from_v, to_v, ramp_ms, stop_a);
      step.flags &= ~fabric::kStepEndEarly;
      step.points = points_in(ramp_ms + hold_ms);
      add_step(0, step);
      from_v = to_v;
    }
    add_step(0, ramp(from_v, 0, ramp_ms, -station_.current_limit_a));
    hold(0, 0, 1, fabric::kStepWide);  // The load trails the ramp, and may still be outside the fine range.
  }

  void add_light_steps(const Settings& phase) {
    const double junction_suns = phase.number("junction_suns", {1e-3, suns_.high});
    const double precharge_mc = phase.number("precharge_mc", {0, 1e3}, 0);
    const double settle_ms = phase.number("settle_ms", kDurationMs);
    if (!learnt_) phase.mistake("kind", "light_steps needs a phase of kind \"learn\" before it");

    // The precharge brings the stored charge most of the way at once. It uses half of the current that is left.
    const double spare_a = station_.current_limit_a - junction_suns * program_.cell.isc_a;
    if (spare_a <= 0) return phase.mistake("junction_suns", "junction_suns needs more current than the station allows");
    if (precharge_mc > 0) {
      const std::uint16_t points = points_in(precharge_mc / (spare_a / 2));
      const double extra_a = precharge_mc / (points * (1U << log2_window_) / kSamplesPerMs);
      follow(dimmest_suns(), junction_suns + extra_a / program_.cell.isc_a, points);
    }
    follow(dimmest_suns(), junction_suns, std::max(points_in(settle_ms), kLeastHoldPoints));
    staircase(phase, [&](double suns) { follow(suns, junction_suns, 1); });
  }

  const Station& station_;
  Program& program_;
  Range suns_;
  Range volts_;
  std::vector<double> levels_suns_;
  std::uint16_t log2_window_ = 0;
  bool learnt_ = false;
};

std::uint32_t samples_of(const fabric::Step& step) { return std::uint32_t{step.points} << step.log2_window; }

void check_size(const Settings& file, const Program& program, const Station& station) {
  std::uint64_t points = 0;
  for (const fabric::Step& step : program.steps) points += step.points;
  if (program.steps.size() > fabric::kMostSteps) {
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

Program compile_program(const SettingsText& text, const Station& station) {
  const Settings file(text, kProgramFormat);
  Program program;
  program.name = file.text("name", "program");
  const Settings cell = file.table("cell");
  program.cell = {.area_cm2 = cell.number("area_cm2", {1e-3, 1e5}),
                  .isc_a = cell.number("isc_a", {1e-6, station.current_limit_a}),
                  .stc = {cell.number("alpha_per_k", {-0.01, 0.01}, StcOptions{}.alpha_per_k),
                          cell.number("epsilon_v", {0.5, 5}, StcOptions{}.epsilon_v)}};
  Compiler compiler(file, station, program);
  for (const Settings& phase : file.tables("phase")) compiler.add_phase(phase);
  check_size(file, program, station);
  file.finish();
  return program;
}

Launch make_launch(const Program& program, const Station& station) {
  static_assert(std::endian::native == std::endian::little, "steps and records are copied as little-endian words");
  const auto limit = [](double code) { return static_cast<std::uint32_t>(to_code(code)); };
  Launch launch{.registers = {.step_count = static_cast<std::uint32_t>(program.steps.size()),
                              .pulse_limit_samples = limit(station.pulse_limit_s * fabric::kSamplesPerSecond),
                              .current_limit = limit(station.current_a.nominal_code_of(station.current_limit_a)),
                              .forward_limit = limit(station.wide_voltage_v.nominal_code_of(station.forward_limit_v)),
                              .reverse_limit = limit(station.wide_voltage_v.nominal_code_of(station.reverse_limit_v))},
                .longest_samples = program.longest_samples(),
                .longest_lit_samples = program.longest_lit_samples()};
  for (const double drive : station.led_drive) {
    launch.table.push_back(
        limit(drive * fabric::kLedFullScale / station.light_suns.code_of(1) * (1U << fabric::kWeightBits)));
  }
  launch.table.resize(fabric::kLedChannels + (program.steps.size() * fabric::kStepWords));
  std::memcpy(&launch.table[fabric::kLedChannels], program.steps.data(), program.steps.size() * sizeof(fabric::Step));
  return launch;
}

}  // namespace manysuns
