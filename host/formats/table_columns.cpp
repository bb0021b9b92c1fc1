#include "formats/table_columns.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/preamble.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

bool is_evenly_spaced(const Source& source) {
  const std::vector<double>& values = source.column->values;
  if (values.size() < 8) return false;
  std::size_t even = 0;
  for (std::size_t i = 2; i < values.size(); ++i) {
    if (std::abs(values[i] - 2 * values[i - 1] + values[i - 2]) < 0.02 * std::abs(values[i] - values[i - 1])) ++even;
  }
  return 10 * even > 9 * (values.size() - 2);
}

/// Such as "0,3" among decimal points, or "0.3 sun". A date or a time of day is not.
bool is_spoilt_number(std::string_view text) {
  const std::string_view numerals = leading_numerals(text);
  return number_with_either_mark(numerals) && looks_like_unit(trim(text.substr(numerals.size())));
}

}  // namespace

std::string Source::name() const {
  return column->name.empty() ? fmt::format("column {}", index + 1) : in_quotes(column->name);
}

TableColumns::TableColumns(const Table& table, const ReadOptions& options, FileReading& reading)
    : table_(table), options_(options), reading_(reading) {
  if (table_.line_numbers.empty()) fail("{}: it holds no rows of numbers", table_.file);
  for (std::size_t c = 0; c < table_.columns.size(); ++c) {
    const Column& column = table_.columns[c];
    const Label label = read_label(column.name);
    const bool empty = std::ranges::all_of(column.values, [](double value) { return std::isnan(value); });
    if (!empty && (column.numeric || label.quantity == Quantity::kCurve)) sources_.push_back({&column, c, label});
  }
  const bool nameless = std::ranges::all_of(sources_, [](const Source& s) { return s.column->name.empty(); });
  if (nameless && sources_.size() == 2) {
    if (is_evenly_spaced(sources_[1]) && !is_evenly_spaced(sources_[0])) {
      fail_at(
          table_.file, header_line(),
          "there is no header, and the second column looks like the voltage; add a line such as current_a,voltage_v");
    }
    reading_.warnings.push_back(fmt::format(
        "{}: There is no header, so the columns are taken as voltage and current{}.", table_.file,
        options_.current_unit.empty() ? ", in V and A; --current-unit and --voltage-unit say otherwise" : ""));
    sources_[0].label.quantity = Quantity::kVoltage;
    sources_[1].label.quantity = Quantity::kCurrent;
  }
}

void TableColumns::refuse_text(const Column& column) const {
  const TextLine& first = column.first_text;
  fail_at(table_.file, first.number != 0 ? first.number : table_.line_numbers.front(),
          "column {} holds {}, where numbers belong, bare and with one decimal mark for the whole table",
          in_quotes(column.name), first.number != 0 ? in_quotes(first.text) : "nothing");
}

void TableColumns::report_text_columns(std::initializer_list<Quantity> quantities) {
  for (const Column& column : table_.columns) {
    const Label label = read_label(column.name);
    const bool wanted = label.exact && std::ranges::find(quantities, label.quantity) != quantities.end();
    if (!wanted || column.first_text.number == 0) continue;
    if (column.has_numbers || is_spoilt_number(column.first_text.text)) refuse_text(column);
    // Times of day are usual beside steady-state curves.
    if (label.quantity == Quantity::kTime) continue;
    reading_.warnings.push_back(fmt::format("{}: Column {} is not read, since it holds text such as {}.", table_.file,
                                            in_quotes(column.name), in_quotes(column.first_text.text)));
  }
}

void TableColumns::refuse_columns(std::string_view missing) const {
  std::vector<std::string> names;
  for (const Column& column : table_.columns) {
    if (!column.name.empty() && names.size() < 12) names.push_back(in_quotes(column.name));
    if (!column.numeric && read_label(column.name).quantity == read_label(missing).quantity) refuse_text(column);
  }
  if (names.empty()) {
    fail_at(table_.file, header_line(),
            "there is no header, and not just two columns; add a line of names, such as voltage_v,current_a");
  }
  fail_at(table_.file, header_line(), "there is no column {} among {}", missing, fmt::join(names, ", "));
}

std::vector<Source> TableColumns::all_of(std::initializer_list<Quantity> quantities) const {
  std::vector<Source> found;
  for (const Source& source : sources_) {
    if (std::ranges::find(quantities, source.label.quantity) != quantities.end()) found.push_back(source);
  }
  const auto is_extra = [](const Source& s) { return !s.label.exact && !suns_in_name(s.column->name); };
  if (std::ranges::count_if(found, [](const Source& s) { return s.label.exact; }) == 1) std::erase_if(found, is_extra);
  // A current and its density say the same, and the current needs no area.
  const auto is_density = [](const Source& s) {
    return s.label.unit ? s.label.unit->dimension == Dimension::kCurrentDensity
                        : s.label.quantity == Quantity::kCurrentDensity;
  };
  if (2 * std::ranges::count_if(found, is_density) == std::ssize(found)) std::erase_if(found, is_density);
  return found;
}

std::optional<Source> TableColumns::one_of(std::initializer_list<Quantity> quantities) {
  std::vector<Source> found = all_of(quantities);
  std::erase_if(found, [](const Source& s) { return !s.label.exact; });
  if (found.size() > 1) {
    fail_at(table_.file, header_line(), "{} and {} name the same thing; keep one", found[0].name(), found[1].name());
  }
  if (found.empty()) report_text_columns(quantities);
  return found.empty() ? std::nullopt : std::optional(with_unit(found.front()));
}

std::optional<Unit> TableColumns::unstated_unit(const Source& source) const {
  using enum Quantity;
  const Quantity quantity = source.label.quantity;
  if (quantity == kVoltage || quantity == kVoc)
    return find_unit(options_.voltage_unit.empty() ? "V" : options_.voltage_unit);
  if (quantity == kCurrent || quantity == kIsc)
    return find_unit(options_.current_unit.empty() ? "A" : options_.current_unit);
  if (quantity == kCurrentDensity || quantity == kJsc) {
    if (!options_.current_unit.empty()) return find_unit(options_.current_unit);
    fail_at(table_.file, header_line(), "{} has no unit; give it with --current-unit mA/cm2 or A/m2", source.name());
  }
  if (quantity == kLight && std::ranges::any_of(source.column->values, [](double value) { return value > 20; }) &&
      to_lower(source.column->name).find("sun") == std::string::npos) {
    fail_at(table_.file, header_line(), "{} has no unit, and is too large for suns; call it \"irradiance (W/m2)\", say",
            source.name());
  }
  return std::nullopt;
}

Source TableColumns::with_unit(Source source) {
  using enum Quantity;
  const Quantity quantity = source.label.quantity;
  const bool electric = quantity != kCurve && quantity != kTime && quantity != kLight;
  if (!source.label.unknown_unit.empty() && electric) {
    fail_at(table_.file, header_line(), "the unit {} of {} is not known", in_quotes(source.label.unknown_unit),
            source.name());
  }
  const bool wants_volts = quantity == kVoltage || quantity == kVoc;
  // Millivolts are often labelled as volts, so that flag outranks the label.
  if (wants_volts && !options_.voltage_unit.empty()) source.label.unit.reset();
  const std::optional<Unit> unit = source.label.unit ? source.label.unit : unstated_unit(source);
  const bool wants_amperes =
      quantity == kCurrent || quantity == kCurrentDensity || quantity == kIsc || quantity == kJsc;
  if (unit &&
      (wants_volts != (unit->dimension == Dimension::kVoltage) ||
       wants_amperes != (unit->dimension == Dimension::kCurrent || unit->dimension == Dimension::kCurrentDensity))) {
    fail_at(table_.file, header_line(), "{} cannot be in {}", source.name(), unit->symbol);
  }
  source.factor = unit ? unit->factor : 1;
  if (unit && unit->dimension == Dimension::kCurrentDensity) {
    const auto area_cm2 = options_.area_cm2 ? options_.area_cm2 : reading_.measurement.area_cm2;
    if (!area_cm2) {
      fail_at(table_.file, header_line(), "{} is a current density, and the file gives no area; add --area CM2",
              source.name());
    }
    source.factor *= *area_cm2;
  }
  std::string note = source.name();
  if (unit) note += fmt::format(" in {}{}", unit->symbol, source.label.unit ? "" : " (not stated in the file)");
  if (std::ranges::find(reading_.note.columns, note) == reading_.note.columns.end())
    reading_.note.columns.push_back(note);
  return source;
}

}  // namespace manysuns
