#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

#include "files/curves/sweep_cuts.h"
#include "files/curves/table_contents.h"
#include "files/repair/temperatures.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::readers {
namespace {

using RowList = std::vector<std::uint32_t>;

/// A monitor's reading changes by less from row to row, as a fraction and in suns. A set light changes by more.
constexpr double kMonitorScatter = 0.025;
constexpr double kMonitorScatterSuns = 0.003;
/// The light within one curve gets a warning where it changes by more than both together.
constexpr double kSteadyLight = 0.1;
constexpr double kSteadyLightSuns = 0.01;
/// A monitor in the dark may read so far below zero.
constexpr double kMonitorOffsetSuns = 0.01;
/// Fewer points show no direction.
constexpr std::size_t kLeastPointsOfSweep = 5;

/// A monitor's reading differs a little from row to row. It then tells the light of a curve, and not curves apart.
bool is_monitor(const Scaled& light, const Scaled& voltage, std::size_t rows) {
  // Of the voltage before: a new curve begins.
  constexpr double kRestart = 0.5;
  // A set light changes in far fewer rows than one of so many.
  constexpr std::size_t kRowsPerChange = 10;
  constexpr std::size_t kRowsPerSmallChange = 5;
  std::size_t changes = 0;
  std::size_t small = 0;
  std::size_t tiny = 0;
  for (std::size_t row = 1; row < rows; ++row) {
    const double step = std::abs(light[row] - light[row - 1]);
    if (!(step > 0)) continue;
    ++changes;
    const bool restarts =
        std::abs(voltage[row]) < kRestart * std::abs(voltage[row - 1]) || voltage[row] == voltage[row - 1];
    if (step < kMonitorScatter * std::abs(light[row]) && !restarts) ++small;
    if (step < kMonitorScatterSuns && !restarts) ++tiny;
  }
  return 2 * small > changes || (kRowsPerChange * changes > rows && 2 * std::max(small, tiny) > changes) ||
         kRowsPerSmallChange * small > rows;
}

struct Spread {
  double mean = 0;
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
};

std::optional<Spread> spread_of(const Scaled& column, std::span<const std::uint32_t> rows) {
  if (!column) return std::nullopt;
  Spread spread;
  double count = 0;
  for (const std::uint32_t row : rows) {
    const double value = column[row];
    if (std::isnan(value)) continue;
    ++count;
    if (value != spread.mean) spread.mean += (value - spread.mean) / count;
    spread.low = std::min(spread.low, value);
    spread.high = std::max(spread.high, value);
  }
  return count > 0 ? std::optional(spread) : std::nullopt;
}

/// Whether the new points are more of the earlier sweep, and not another one over the same voltages.
bool carries_on(const Sweep& earlier, const Sweep& later) {
  constexpr double kMostOverlap = 0.4;
  const std::vector<double>& old_v = earlier.curve.voltage_v;
  const std::vector<double>& new_v = later.curve.voltage_v;
  if (earlier.order == Direction::kUnknown || later.order == Direction::kUnknown ||
      old_v.size() < kLeastPointsOfSweep || new_v.size() < kLeastPointsOfSweep)
    return true;
  const auto [old_low, old_high] = std::minmax(old_v.front(), old_v.back());
  const auto [new_low, new_high] = std::minmax(new_v.front(), new_v.back());
  const double shared = std::min(old_high, new_high) - std::max(old_low, new_low);
  return shared < kMostOverlap * std::min(old_high - old_low, new_high - new_low) ||
         shared < kMostOverlap * std::max(old_high - std::max(old_low, 0.0), new_high - std::max(new_low, 0.0));
}

class CurveReader {
 public:
  CurveReader(RowReader& rows, std::optional<double> file_suns, OpenSweeps& open)
      : rows_(rows), reading_(rows.reading), file_suns_(file_suns), open_(open) {
    const Roles& roles = rows.roles;

    for (std::size_t i = 0; i < roles.currents.size(); ++i) {
      const Role& voltage = roles.voltages[roles.voltages.size() == 1 ? 0 : i];
      Pair& pair = pairs_.emplace_back(Pair{
          &voltage,
          &roles.currents[i],
      });
      pair.voltage = i > 0 && roles.voltages.size() == 1 ? pairs_.front().voltage : rows.scales.voltage(voltage);
      pair.current = rows.scales.current(roles.currents[i], &voltage);
      if (!roles.lights.empty()) pair.light = rows.scales.light(roles.lights[i]);
      if (!roles.temperatures.empty()) pair.temperature = rows.scales.temperature(roles.temperatures[i]);
    }
    light_ = rows.scales.light(roles.light);
    temperature_ = rows.scales.temperature(roles.temperature);
    resistor_ = rows.scales.plain(roles.resistor, Dimension::kResistance);
    area_cm2_ = rows.scales.area_cm2();
    for (const KeyColumn& key : rows.view.keys) rows.scales.note(key.name);
    const bool has_curve_key =
        std::ranges::find(rows.view.keys, Quantity::kCurve, &KeyColumn::quantity) != rows.view.keys.end();
    // A sweep's number may start again at each light.
    light_groups_ = light_ && (!has_curve_key || is_stepped(light_)) &&
                    !is_monitor(light_, pairs_.front().voltage, rows.block.rows());
    if (temperature_) {
      for (std::size_t row = 0; row < rows.block.rows(); ++row) levels_.add(temperature_[row]);
      levels_.settle();
    }
  }

  void read() {
    for (section_ = 0; section_ < rows_.block.sections.size(); ++section_) {
      for (auto& [key, rows] : group_rows(rows_.block.sections[section_])) {
        for (const Pair& pair : pairs_) read_group(key, rows, pair);
        RowList().swap(rows);
      }
    }
  }

 private:
  struct Pair {
    const Role* voltage_role;
    const Role* current_role;
    Scaled voltage;
    Scaled current;
    /// Only where it has columns of its own.
    Scaled light;
    Scaled temperature;
  };
  [[nodiscard]] bool is_stepped(const Scaled& column) const {
    for (std::size_t row = 1; row < rows_.block.rows(); ++row) {
      const double step = std::abs(column[row] - column[row - 1]);
      if (step > 0 && step < kMonitorScatterSuns + kMonitorScatter * std::abs(column[row])) return false;
    }
    return true;
  }

  /// In the order of their first rows.
  std::vector<std::pair<RowKey, RowList>> group_rows(const tables::Section& section) {
    std::vector<std::pair<RowKey, RowList>> groups;
    std::map<RowKey, std::size_t> index_of;
    const std::span keys = std::span(rows_.view.keys).first(std::min(rows_.view.keys.size(), kMostKeys));
    RowKey key;
    std::size_t index = 0;
    for (std::size_t row = section.first_row; row < section.end_row; ++row) {
      if (!rows_.is_complete(row, {&light_, &resistor_})) continue;
      for (std::size_t k = 0; k < keys.size(); ++k) key.labels[k] = keys[k].of_row[row];
      if (std::ranges::find(key.labels, kNoKey) != key.labels.end()) {
        rows_.leave_out(row);
        continue;
      }
      if (light_groups_) key.suns = light_[row];
      if (resistor_) key.external_ohm = resistor_[row];
      if (temperature_ && !std::isnan(temperature_[row])) key.temperature_level = levels_.level_of(temperature_[row]);
      if (groups.empty() || groups[index].first != key) index = index_of.try_emplace(key, groups.size()).first->second;
      if (index == (light_groups_ && keys.empty() ? kMostCurves : kMostSweeps)) refuse_many(row, index);
      if (index == groups.size()) groups.emplace_back(key, RowList());
      groups[index].second.push_back(static_cast<std::uint32_t>(row));
    }
    return groups;
  }

  [[noreturn]] void refuse_many(std::size_t row, std::size_t limit) const {
    advise_at(rows_.table.file, rows_.line_of(row), "the table passes the limit of {} curves{}", limit,
              light_groups_ ? phrase("; if its light is a monitor's reading, add a column \"curve\", or {} none",
                                     option::kLightColumn)
                            : Phrase());
  }

  void read_group(const RowKey& key, const RowList& all, const Pair& pair) {
    // Curves of different lengths leave empty fields below the shorter ones.
    const std::size_t end = pairs_.size() > 1 ? pair.current.column->values.size() : rows_.block.rows();
    const auto lacks = [&](std::uint32_t row) { return std::isnan(pair.voltage[row] + pair.current[row]); };
    RowList complete;
    const bool has_gaps = std::ranges::any_of(all, lacks);
    for (std::size_t i = 0; has_gaps && i < all.size() && all[i] < end; ++i) {
      if (rows_.is_complete(all[i], {&pair.voltage, &pair.current})) complete.push_back(all[i]);
    }
    const RowList& rows = has_gaps ? complete : all;
    if (rows.empty()) return;
    const SweepKind kind = kind_of(key, pair);
    const std::size_t origin = reading_.sweeps.size() + 1;
    const std::vector<Cut> cuts = cut_into_sweeps(rows, *pair.voltage.column);
    for (const Cut& cut : cuts) {
      Sweep sweep = describe(key, pair, cut);
      if (cuts.size() > 1 && sweep.name.empty())
        sweep.name = fmt::format("the curve from line {}", rows_.line_of(cut.rows.front()));
      sweep.origin = origin;
      const double factor = rows_.to_amperes(pair.current, *pair.current_role, sweep.area_cm2);
      sweep.curve.voltage_v.reserve(cut.rows.size());
      sweep.curve.current_a.reserve(cut.rows.size());
      for (const std::uint32_t row : cut.rows) {
        sweep.curve.voltage_v.push_back(pair.voltage[row]);
        sweep.curve.current_a.push_back(pair.current[row] * factor);
      }
      keep(std::move(sweep), kind, &cut == cuts.data(), cut.rows.front());
    }
  }

  [[nodiscard]] SweepKind kind_of(const RowKey& key, const Pair& pair) const {
    const Surroundings& around = rows_.view.surroundings[section_];
    return {pair.current_role->column, pair.current_role->name, key, around.all.suns, around.all.temperature_c,
            around.all.area_cm2,       around.batch.number};
  }

  void keep(Sweep sweep, const SweepKind& kind, bool may_carry_on, std::size_t first_row) {
    const auto [entry, is_new] = open_.try_emplace(kind, reading_.sweeps.size());
    if (is_new || !may_carry_on || !carries_on(reading_.sweeps[entry->second], sweep)) {
      if (reading_.sweeps.size() == kMostSweeps) refuse_many(first_row, kMostSweeps);
      entry->second = reading_.sweeps.size();
      return reading_.sweeps.push_back(std::move(sweep));
    }
    const tables::TextAt& text = section_ == 0 ? rows_.view.interruption : rows_.block.sections[section_].interruption;
    if (text.line != 0) {
      fail_at(rows_.table.file, text.line, "{} stands among the rows of one curve; remove it, or begin its line with #",
              in_quotes(text.text));
    }
    Sweep& earlier = reading_.sweeps[entry->second];
    if (earlier.order == Direction::kUnknown && earlier.curve.voltage_v.size() < kLeastPointsOfSweep)
      earlier.order = sweep.order;
    if (earlier.tag.direction != sweep.tag.direction) earlier.tag.direction = Direction::kUnknown;
    std::ranges::copy(sweep.curve.voltage_v, std::back_inserter(earlier.curve.voltage_v));
    std::ranges::copy(sweep.curve.current_a, std::back_inserter(earlier.curve.current_a));
  }

  /// All but its points.
  Sweep describe(const RowKey& key, const Pair& pair, const Cut& cut) {
    const Surroundings& around = rows_.view.surroundings[section_];
    Sweep sweep{.curve = {.external_ohm = key.external_ohm}, .tag = pair.current_role->label.tag, .order = cut.order};
    std::vector<std::string> names;
    if (rows_.roles.voltages.size() > 1) sweep.tag.add(pair.voltage_role->label.tag);
    if (rows_.view.one_of_several) {
      sweep.tag.add({.direction = around.tag.direction, .stage = around.tag.stage, .words = around.tag.words});
      names.push_back(!around.title.empty() ? in_quotes(around.title)
                                            : fmt::format("the curve from line {}", rows_.line_of(cut.rows.front())));
    }
    sweep.batch_step = around.batch.number;
    sweep.device = around.batch.name;
    add_keys(key, sweep, names);
    if (pairs_.size() > 1) names.push_back(name_of_column(pair));
    sweep.name = fmt::to_string(fmt::join(names, ", "));

    Conditions own{.temperature_c = sweep.tag.temperature_c, .suns = sweep.tag.suns};
    for (const Role* role : {pair.current_role, pair.voltage_role}) {
      if (const auto found = around.by_column.find(role->column); found != around.by_column.end())
        own.add(found->second);
    }
    if (rows_.view.one_of_several) own.add(around.all);
    const bool only_curve = pairs_.size() == 1 && !rows_.view.one_of_several && rows_.view.keys.empty();
    if (only_curve && rows_.options.suns) own.suns.reset();
    if (const auto light = spread_of(pair.light ? pair.light : light_, cut.rows))
      own.suns = light_of(*light, cut.rows.front());
    sweep.own_light = own.suns.has_value();
    own.add({.area_cm2 = area_cm2_ && !around.all.area_cm2 ? area_cm2_ : std::nullopt, .suns = rows_.options.suns});
    own.add(around.all);
    sweep.curve.suns = own.suns ? own.suns : file_suns_;
    sweep.light_from_name = !own.suns && file_suns_;
    sweep.area_cm2 = own.area_cm2;
    const auto sensed = spread_of(pair.temperature ? pair.temperature : temperature_, cut.rows);
    sweep.temperature_c = sensed && !(std::abs(sensed->mean - own.temperature_c.value_or(NAN)) < kSensorAgreesK)
                              ? sensed->mean
                              : own.temperature_c;
    return sweep;
  }

  [[nodiscard]] std::string name_of_column(const Pair& pair) const {
    const auto& titles = rows_.roles.names.titles;
    const std::size_t column = pair.current_role->column;
    const std::string& title =
        titles[column].empty() && rows_.roles.voltages.size() > 1 ? titles[pair.voltage_role->column] : titles[column];
    if (!title.empty()) return in_quotes(title);
    const bool unique = std::ranges::count(rows_.roles.currents, pair.current_role->name, &Role::name) == 1;
    return unique && pair.current_role->named ? pair.current_role->name : fmt::format("column {}", column + 1);
  }

  void add_keys(const RowKey& key, Sweep& sweep, std::vector<std::string>& names) const {
    for (std::size_t k = 0; k < std::min(rows_.view.keys.size(), kMostKeys); ++k) {
      const KeyColumn& column = rows_.view.keys[k];
      const std::string& value = column.values[key.labels[k]];
      if (column.values.size() == 1 && !rows_.view.one_of_several) continue;
      if (column.quantity == Quantity::kDevice) sweep.device += (sweep.device.empty() ? "" : " ") + value;
      if (column.quantity != Quantity::kDevice) sweep.tag.add(read_tag(value));
      if (column.quantity != Quantity::kCurve || !light_)
        names.push_back(fmt::format("{} {}", column.name, printable(value.substr(0, 60))));
    }
  }

  double light_of(const Spread& light, std::size_t first_row) {
    if (light.low < -kMonitorOffsetSuns)
      fail_at(rows_.table.file, rows_.line_of(first_row), "the light of the curve that begins here is negative");
    if (light.high - light.low > kSteadyLightSuns + kSteadyLight * light.high) {
      reading_.warn(kinds::kLightChanges, light.low, light.high, rows_.line_of(first_row));
    }
    return light.mean;
  }

  RowReader& rows_;
  FileReading& reading_;
  std::optional<double> file_suns_;
  OpenSweeps& open_;
  Scaled light_;
  Scaled temperature_;
  Scaled resistor_;
  std::optional<double> area_cm2_;
  bool light_groups_ = false;
  TemperatureLevels levels_;
  std::vector<Pair> pairs_;
  std::size_t section_ = 0;
};

}  // namespace

void read_curves(RowReader& rows, std::optional<double> file_suns, OpenSweeps& open) {
  CurveReader(rows, file_suns, open).read();
}

}  // namespace manysuns::readers
