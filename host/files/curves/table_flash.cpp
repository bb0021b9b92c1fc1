#include <algorithm>
#include <cmath>

#include "files/curves/table_contents.h"
#include "support/error.h"

namespace manysuns::readers {

bool is_flash(const BlockView& view) {
  const Roles& roles = view.roles;
  const auto is_plain = [](const std::optional<Role>& role) {
    return role && (role->label.plainness == Plainness::kPlain || role->picked);
  };
  const bool keyed = std::ranges::any_of(
      view.keys, [](const KeyColumn& key) { return key.quantity == Quantity::kCurve || key.values.size() > 1; });
  if (!is_plain(roles.time) || !is_plain(roles.light) || keyed || roles.currents.size() != 1) return false;
  const tables::Column& time = view.block->columns[roles.time->column];
  return std::ranges::none_of(view.block->sections, [&](const tables::Section& section) {
    return section.first_row > 0 && time[section.first_row] < time[section.first_row - 1];
  });
}

void read_flash(RowReader& rows) {
  const Roles& roles = rows.roles;
  const Scaled voltage = rows.scales.voltage(roles.voltages.front());
  const Scaled current = rows.scales.current(roles.currents.front());
  const Scaled time = rows.scales.plain(roles.time, Dimension::kTime);
  const Scaled light = rows.scales.light(roles.light);
  const Scaled monitor = rows.scales.light(roles.monitor);
  const Scaled temperature = rows.scales.temperature(roles.temperature);
  const double factor = rows.to_amperes(current, roles.currents.front(), rows.reading.area_cm2);
  std::vector<std::size_t> order;
  for (std::size_t row = 0; row < rows.block.rows(); ++row) {
    if (rows.is_complete(row, {&time, &light, &voltage, &current, &monitor})) order.push_back(row);
  }
  const std::string& file = rows.table.file;
  if (order.empty()) fail_at(file, rows.line_of(0), "no row has all its values");
  Flash& flash = rows.reading.flash;
  if (!flash.time_s.empty()) fail_at(file, rows.line_of(0), "this is a second flash; a file may hold only one");
  if (temperature && !rows.reading.temperature_c && !std::isnan(temperature[order.front()]))
    rows.reading.temperature_c = temperature[order.front()];
  const auto time_of = [&](std::size_t row) { return time[row]; };
  if (!std::ranges::is_sorted(order, {}, time_of)) std::ranges::stable_sort(order, {}, time_of);
  for (const std::size_t row : order) {
    if (!flash.time_s.empty() && time[row] == flash.time_s.back()) {
      if (voltage[row] == flash.voltage_v.back() && current[row] * factor == flash.current_a.back()) continue;
      fail_at(file, rows.line_of(row),
              "the time {} s comes twice; a flash needs one clock, written with enough digits. For steady-state "
              "curves, add a column \"curve\"",
              time[row]);
    }
    flash.time_s.push_back(time[row]);
    flash.suns.push_back(light[row]);
    if (monitor) flash.monitor_suns.push_back(monitor[row]);
    flash.voltage_v.push_back(voltage[row]);
    flash.current_a.push_back(current[row] * factor);
  }
}

}  // namespace manysuns::readers
