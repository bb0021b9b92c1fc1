#include "sources/twin/description.h"

#include <cmath>

namespace manysuns::twin {
namespace {

constexpr int kDescriptionFormat = 1;

/// The range is in the key's unit, which is `unit` times the target's.
void take(const Settings& table, std::string_view key, Range range, double unit, double& target) {
  if (const auto value = table.optional_number(key, range)) target = *value * unit;
}

void read_cell(const Settings& table, CellParameters& cell) {
  take(table, "area_cm2", {0.1, 1000}, 1, cell.area_cm2);
  take(table, "photocurrent_ma_per_cm2", {5, 60}, 1e-3, cell.photocurrent_a_per_cm2);
  take(table, "j01_fa_per_cm2", {0.1, 1e5}, 1e-15, cell.j01_a_per_cm2);
  take(table, "j02_na_per_cm2", {0, 1e3}, 1e-9, cell.j02_a_per_cm2);
  take(table, "shunt_ohm_cm2", {10, 1e9}, 1, cell.shunt_ohm_cm2);
  take(table, "nondistributed_ohm_cm2", {0.01, 10}, 1, cell.nondistributed_ohm_cm2);
  take(table, "distributed_ohm_cm2", {0.01, 10}, 1, cell.distributed_ohm_cm2);
  take(table, "doping_per_cm3", {1e14, 1e18}, 1, cell.doping_per_cm3);
  take(table, "thickness_um", {10, 1000}, 1e-4, cell.thickness_cm);
  take(table, "breakdown_v", {1, 100}, 1, cell.breakdown_v);
  take(table, "bulk_rate_per_ms", {0, 1000}, 1e3, cell.bulk_rate_per_s);
}

void read_patch(const Settings& table, Patch& patch) {
  take(table, "share", {0, 0.9}, 1, patch.share);
  take(table, "access_ohm_cm2", {0, 1000}, 1, patch.access_ohm_cm2);
  take(table, "recombination_factor", {0.01, 1000}, 1, patch.recombination_factor);
  take(table, "j02_na_per_cm2", {0, 1e4}, 1e-9, patch.j02_a_per_cm2);
  take(table, "shunt_s_per_cm2", {0, 1}, 1, patch.shunt_s_per_cm2);
  take(table, "breakdown_v", {1, 100}, 1, patch.breakdown_v);
}

void read_front_end(const Settings& table, FrontEnd& front_end) {
  constexpr Range kLagUs{0, 1000};
  const double latency = table.number("latency_samples", {0, 200}, front_end.latency_samples);
  if (latency != std::floor(latency)) table.mistake("latency_samples", "latency_samples must be a whole number");
  front_end.latency_samples = static_cast<std::uint32_t>(latency);
  take(table, "led_lag_us", kLagUs, 1e-6, front_end.led_lag_s);
  take(table, "full_suns", {0, 10}, 1, front_end.full_suns);
  take(table, "monitor_lag_us", kLagUs, 1e-6, front_end.monitor_lag_s);
  take(table, "load_lag_us", kLagUs, 1e-6, front_end.load_lag_s);
  take(table, "load_output_ohm", {1e-5, 1}, 1, front_end.load_output_ohm);
  take(table, "lead_nh", {0, 1e4}, 1e-9, front_end.lead_inductance_h);
  take(table, "sense_nh", {0, 1e4}, 1e-9, front_end.sense_inductance_h);
  take(table, "voltage_lag_us", kLagUs, 1e-6, front_end.voltage_lag_s);
  take(table, "current_lag_us", kLagUs, 1e-6, front_end.current_lag_s);
  take(table, "current_range_a", {0.01, 1000}, 1, front_end.current_range_a);
  take(table, "noise", {0, 1000}, 1, front_end.noise);
}

}  // namespace

void read_description(const SettingsText& text, FeedOptions& options) {
  const Settings file(text, kDescriptionFormat);
  const Settings cell = file.table("cell");
  CellParameters parameters = typical_cell(options);
  read_cell(cell, parameters);
  read_patch(file.table("patch"), parameters.patch);
  options.own_cell = parameters;
  take(cell, "spread", {0, 5}, 1, options.spread);
  read_front_end(file.table("front_end"), options.front_end);
  file.finish();
}

}  // namespace manysuns::twin
