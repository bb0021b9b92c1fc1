#include "sources/flash/step_writer.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace manysuns {

std::int32_t to_code(double value) { return static_cast<std::int32_t>(std::lround(std::clamp(value, -2e9, 2e9))); }

void StepWriter::set_window(unsigned samples) {
  log2_window_ = static_cast<std::uint16_t>(std::bit_width(samples) - 1);
}

std::uint16_t StepWriter::points_in(double duration_ms) const {
  return static_cast<std::uint16_t>(
      std::clamp(std::ceil(duration_ms * kSamplesPerMs / (1U << log2_window_)), 1.0, 65535.0));
}

std::int32_t StepWriter::load_code(double voltage_v) const {
  return to_code(station_.wide_voltage_v.nominal_code_of(voltage_v) * (1U << fabric::kLoadExtraBits));
}

std::uint32_t StepWriter::voltage_flags(double from_v, double to_v) const {
  const bool wide = std::max(std::abs(from_v), std::abs(to_v)) > 0.95 * station_.voltage_v.range;
  return fabric::kStepVoltage | (wide ? fabric::kStepWide : 0);
}

void StepWriter::add(double suns, fabric::Step step) {
  if (program_.steps.size() > fabric::kMostSteps) return;  // Already a mistake; do not grow with it.
  step.light = suns > 0 ? to_code(station_.light_suns.code_of(suns)) : 0;
  step.log2_window = log2_window_;
  program_.steps.push_back(step);
  program_.step_suns.push_back(suns);
}

void StepWriter::leave_open(double suns, std::uint16_t points, std::uint32_t flags) {
  add(suns, {.points = points, .flags = flags | fabric::kStepOpen});
}

void StepWriter::hold(double suns, double voltage_v, std::uint16_t points, std::uint32_t flags) {
  add(suns, {.target = load_code(voltage_v), .points = points, .flags = flags | voltage_flags(0, voltage_v)});
}

void StepWriter::follow(double suns, double junction_suns, std::uint16_t points) {
  add(suns,
      {.target = to_code(station_.light_suns.code_of(junction_suns)), .points = points, .flags = fabric::kStepFollow});
}

fabric::Step StepWriter::ramp(double from_v, double to_v, double duration_ms, double stop_a) const {
  const double slew =
      (load_code(to_v) - load_code(from_v)) * (1 << fabric::kFractionBits) / (duration_ms * kSamplesPerMs);
  return {.target = load_code(to_v),
          .slew = to_code(std::copysign(std::max(std::abs(slew), 1.0), slew)),
          .stop_current = to_code(station_.current_a.code_of(stop_a)),
          .points = points_in(duration_ms),
          .flags = fabric::kStepEndEarly | voltage_flags(from_v, to_v)};
}

}  // namespace manysuns
