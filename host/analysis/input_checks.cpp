#include "analysis/input_checks.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <utility>

#include "analysis/numerics/simd.h"
#include "analysis/physics.h"

namespace manysuns {
namespace {

template <class... Args>
void require(bool holds, fmt::format_string<Args...> cause, Args&&... args) {
  if (!holds) throw std::invalid_argument(fmt::format(cause, std::forward<Args>(args)...));
}

void require_above(const char* name, double value, double bound) {
  require(std::isfinite(value) && value > bound, "{} is {}, but must be finite and above {}", name, value, bound);
}

void check_flash(const Flash& flash) {
  for (const auto& [name, column] :
       {std::pair("time_s", &flash.time_s), std::pair("suns", &flash.suns),
        std::pair("monitor_suns", &flash.monitor_suns), std::pair("voltage_v", &flash.voltage_v),
        std::pair("current_a", &flash.current_a)}) {
    if (column == &flash.monitor_suns && column->empty()) continue;
    require(column->size() == flash.time_s.size(), "flash.{} has {} values, and flash.time_s {}", name, column->size(),
            flash.time_s.size());
    if (simd::finite_and_sorted(flash.time_s, *column)) continue;
    const auto bad = std::ranges::find_if(*column, [](double value) { return !std::isfinite(value); });
    require(bad == column->end(), "flash.{}[{}] is not finite", name, bad - column->begin());
  }
  const auto stall = std::ranges::adjacent_find(flash.time_s, std::greater_equal{});
  require(stall == flash.time_s.end(), "flash.time_s must rise, and does not after index {}",
          stall - flash.time_s.begin());
}

}  // namespace

void check_options(const AnalysisOptions& options) {
  require(options.turek.tolerance >= 0, "turek.tolerance is {}, but must be 0 or more", options.turek.tolerance);
  require_above("turek.max_iterations", options.turek.max_iterations, 0);
  require_above("lr_rs_g", options.lr_rs_g, 0);
  require_above("ideality", options.ideality, 0);
  if (!options.stc) return;
  require_above("stc.alpha_per_k", options.stc->alpha_per_k, -1);
  require_above("stc.epsilon_v", options.stc->epsilon_v, 0);
}

void check_measurement_shape(const Measurement& measurement) {
  require_above("area_cm2", measurement.area_cm2.value_or(1), 0);
  require_above("thickness_um", measurement.thickness_um.value_or(1), 0);
  const double temperature_c = measurement.temperature_c.value_or(0);
  require(temperature_c >= kLowestTemperatureC && temperature_c <= kHighestTemperatureC,
          "temperature_c is {}, but must be from {} to {}", temperature_c, kLowestTemperatureC, kHighestTemperatureC);
  require_above("cells_in_series", measurement.cells_in_series, 0);
  require_above("junctions", measurement.junctions, 0);
  for (std::size_t i = 0; i < measurement.curves.size(); ++i) {
    const Curve& curve = measurement.curves[i];
    require(curve.voltage_v.size() == curve.current_a.size(), "curves[{}] has {} voltages and {} currents", i,
            curve.voltage_v.size(), curve.current_a.size());
    require(std::isfinite(curve.suns.value_or(0)) && std::isfinite(curve.external_ohm),
            "curves[{}]: suns and external_ohm must be finite", i);
  }
  for (std::size_t i = 0; i < measurement.open_circuit.size(); ++i) {
    const OpenCircuitSeries& series = measurement.open_circuit[i];
    const std::size_t lights = (series.isc_a.empty() ? series.suns : series.isc_a).size();
    require(lights == series.voc_v.size(), "open_circuit[{}] has {} voltages and {} intensities", i,
            series.voc_v.size(), lights);
  }
  for (std::size_t i = 0; i < measurement.short_circuit.size(); ++i) {
    const ShortCircuitPoint& point = measurement.short_circuit[i];
    require(std::isfinite(point.suns) && std::isfinite(point.isc_a), "short_circuit[{}] is not finite", i);
  }
  check_flash(measurement.flash);
}

}  // namespace manysuns
