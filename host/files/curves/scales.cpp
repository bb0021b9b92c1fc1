#include "files/curves/scales.h"

#include <algorithm>
#include <cmath>

#include "analysis/physics.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::readers {
namespace {

constexpr std::string_view kUnstated = " (not stated in the file)";
/// As a fraction, between the Isc that a file states and its point nearest 0 V.
constexpr double kSameIsc = 0.03;

struct Extent {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
};

Extent extent_of(const tables::Column& column) {
  Extent extent;
  for (const double value : column.values) {
    extent.low = std::min(extent.low, value);
    extent.high = std::max(extent.high, value);
  }
  return extent;
}

}  // namespace

void Scales::note(std::string text) {
  constexpr std::size_t kMostNotes = 100;
  std::vector<std::string>& notes = reading_.note.columns;
  if (notes.size() < kMostNotes && std::ranges::find(notes, text) == notes.end()) notes.push_back(std::move(text));
}

Scaled Scales::scaled(const Role& role, const std::optional<Unit>& unit, std::string_view whence) {
  const tables::Column& column = block_.columns[role.column];
  tables::require_numbers(table_, column, role.name);
  note(role.in_full() + (unit ? fmt::format(" in {}{}", unit->symbol, whence) : ""));
  const Unit own = unit.value_or(Unit{});
  return {&column, own.factor, own.offset, own.dimension == Dimension::kCurrentDensity};
}

void Scales::require_known_unit(const Role& role, std::optional<Option> settling) const {
  if (role.label.unknown_unit.empty()) return;
  advise_at(table_.file, header_line(), "the unit {} of {} is not known{}", in_quotes(role.label.unknown_unit),
            role.name, settling ? phrase("; give it with {}", *settling) : Phrase());
}

Scaled Scales::voltage(const Role& role) {
  // Millivolts are often labelled as volts, so that flag outranks the label.
  if (!options_.voltage_unit.empty()) return scaled(role, find_unit(options_.voltage_unit), kUnstated);
  require_known_unit(role, option::kVoltageUnit);
  const std::optional<Unit>& unit = role.label.unit;
  if (unit && unit->dimension != Dimension::kVoltage)
    advise_at(table_.file, header_line(), "{} cannot be in {}; {} says otherwise", role.name, unit->symbol,
              option::kVoltageUnit);
  if (!unit) reading_.guessed.voltage = true;
  return unit ? scaled(role, unit, "") : scaled(role, find_unit("V"), kUnstated);
}

std::optional<Unit> Scales::unit_from_stated_isc(const Role& role, const Role& voltage) const {
  const std::optional<double> area_cm2 = conditions_.area_cm2;
  std::optional<double> isc_a = conditions_.isc_a;
  std::optional<double> jsc_a_per_cm2 = conditions_.jsc_a_per_cm2;
  if (area_cm2 && !isc_a && jsc_a_per_cm2) isc_a = *jsc_a_per_cm2 * *area_cm2;
  if (!isc_a && !jsc_a_per_cm2) return std::nullopt;
  const std::vector<double>& voltages = block_.columns[voltage.column].values;
  const auto nearest =
      std::ranges::min_element(voltages, {}, [](double v) { return std::isnan(v) ? HUGE_VAL : std::abs(v); });
  const double at_zero = block_.columns[role.column][static_cast<std::size_t>(nearest - voltages.begin())];
  for (const std::string_view spelling : kCurrentUnits) {
    const Unit unit = find_unit(spelling).value_or(Unit{});
    const bool density = unit.dimension == Dimension::kCurrentDensity;
    const std::optional<double>& stated = density ? jsc_a_per_cm2 : isc_a;
    if ((density || !role.label.is_density()) && stated &&
        std::abs(std::abs(at_zero * unit.factor / *stated) - 1) < kSameIsc)
      return unit;
  }
  return std::nullopt;
}

Scaled Scales::current(const Role& role, const Role* voltage) {
  const std::optional<Unit>& unit = role.label.unit;
  if (unit && unit->is_current()) return scaled(role, unit, "");
  if (!options_.current_unit.empty()) return scaled(role, find_unit(options_.current_unit), kUnstated);
  require_known_unit(role, option::kCurrentUnit);
  if (unit)
    advise_at(table_.file, header_line(), "{} cannot be in {}; {} says otherwise", role.name, unit->symbol,
              option::kCurrentUnit);
  if (const auto shown = voltage != nullptr ? unit_from_stated_isc(role, *voltage) : std::nullopt)
    return scaled(role, shown, " (as the file's own short-circuit current shows)");
  if (role.label.is_density())
    advise_at(table_.file, header_line(), "{} has no unit; give it with {} mA/cm2 or A/m2", role.name,
              option::kCurrentUnit);
  reading_.guessed.current = true;
  return scaled(role, find_unit("A"), kUnstated);
}

Scaled Scales::light(const std::optional<Role>& own) {
  if (!own) return {};
  const Role& role = *own;
  if (!options_.light_unit.empty()) return scaled(role, find_unit(options_.light_unit), kUnstated);
  const std::optional<Unit>& unit = role.label.unit;
  if (unit && unit->dimension != Dimension::kLight) {
    advise_at(table_.file, header_line(), "{} cannot be in {}; settle it with {}, or {} none", role.name, unit->symbol,
              option::kLightUnit, option::kLightColumn);
  }
  const bool guessed = !unit && !role.says("sun suns nsuns effectivesuns");
  if (guessed && extent_of(block_.columns[role.column]).high > kLeastDoubtedSuns) {
    advise_at(table_.file, header_line(), "{} has no known unit, and is too large for suns; give it with {} W/m2, say",
              role.name, option::kLightUnit);
  }
  if (guessed) reading_.guessed.light = true;
  return scaled(role, unit, "");
}

Scaled Scales::temperature(const std::optional<Role>& own) {
  if (!own) return {};
  const Role& role = *own;
  const tables::Column& column = block_.columns[role.column];
  const auto [low, high] = extent_of(column);
  const Unit unit = role.label.unit.value_or(find_unit(low > kHighestTemperatureC ? "K" : "C").value_or(Unit{}));
  // A sensor that is not plugged in reads zero, or far out of range.
  const bool usable = unit.dimension == Dimension::kTemperature && role.label.unknown_unit.empty() &&
                      column.texts == 0 && low * unit.factor + unit.offset >= kLowestTemperatureC &&
                      high * unit.factor + unit.offset <= kHighestTemperatureC && !(low == 0 && high == 0);
  if (usable) return scaled(role, unit, role.label.unit ? "" : kUnstated);
  if (!options_.temperature_c) tables::require_numbers(table_, column, role.name);
  reading_.warn(kinds::kUnlikelyTemperatures, role.name);
  return {};
}

Scaled Scales::plain(const std::optional<Role>& role, Dimension dimension) {
  if (!role) return {};
  const std::optional<Unit>& unit = role->label.unit;
  if (dimension == Dimension::kResistance) require_known_unit(*role, std::nullopt);
  if (unit && unit->dimension != dimension)
    fail_at(table_.file, header_line(), "{} cannot be in {}", role->name, unit->symbol);
  return scaled(*role, unit, "");
}

std::optional<double> Scales::area_cm2() const {
  if (const std::optional<Role>& role = roles_.area; role && role->label.unknown_unit.empty()) {
    const auto [low, high] = extent_of(block_.columns[role->column]);
    const Unit unit = role->label.unit.value_or(Unit{.dimension = Dimension::kArea});
    const double area_cm2 = low * unit.factor;
    if (low == high && unit.dimension == Dimension::kArea && area_cm2 >= kSmallestAreaCm2 &&
        area_cm2 <= kLargestAreaCm2)
      return area_cm2;
  }
  if (!roles_.twin_current || roles_.currents.size() != 1) return std::nullopt;
  const Role& current = roles_.currents.front();
  const Role& density = *roles_.twin_current;
  if (!current.label.unit || !density.label.unit || current.label.unit->dimension != Dimension::kCurrent)
    return std::nullopt;
  // The largest values have the most digits.
  const auto size_of = [&](const Role& role) {
    const auto [low, high] = extent_of(block_.columns[role.column]);
    return std::max(-low, high) * role.label.unit->factor;
  };
  const double area_cm2 = size_of(current) / size_of(density);
  return area_cm2 >= kSmallestAreaCm2 && area_cm2 <= kLargestAreaCm2 ? std::optional(area_cm2) : std::nullopt;
}

}  // namespace manysuns::readers
