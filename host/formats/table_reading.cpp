#include "formats/table_reading.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>

#include "formats/preamble.h"
#include "formats/units.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

/// A column with what its name says.
struct Source {
  const Column* column = nullptr;
  std::size_t index = 0;
  Label label;
  /// To the analysis's units.
  double factor = 1;

  [[nodiscard]] double operator[](std::size_t row) const { return column->values[row] * factor; }
  [[nodiscard]] std::string name() const {
    return column->name.empty() ? fmt::format("column {}", index + 1) : in_quotes(column->name);
  }
};

class Interpreter {
 public:
  Interpreter(const Table& table, const ReadOptions& options)
      : table_(table), options_(options), preamble_(read_preamble(table.preamble, table.file)) {
    reading_.note.file = table.file;
    reading_.measurement.area_cm2 = preamble_.area_cm2;
    reading_.measurement.temperature_c = preamble_.temperature_c;
    reading_.cells_in_series = preamble_.cells_in_series;
    reading_.warnings = preamble_.warnings;
    label_columns();
  }

  FileReading run() {
    const std::vector<Source> voltages = all_of({Quantity::kVoltage});
    const std::vector<Source> currents = all_of({Quantity::kCurrent, Quantity::kCurrentDensity});
    if (!voltages.empty() && !currents.empty()) {
      if (voltages.size() > 1 || currents.size() > 1) {
        read_side_by_side(voltages, currents);
      } else {
        refuse_short_rows();
        read_rows(with_unit(voltages.front()), with_unit(currents.front()));
      }
    } else if (const auto voc = one_of({Quantity::kVoc})) {
      refuse_short_rows();
      read_open_circuit(*voc);
    } else if (const auto isc = one_of({Quantity::kIsc, Quantity::kJsc})) {
      refuse_short_rows();
      read_short_circuit(*isc);
    } else {
      refuse_columns(voltages.empty() ? "voltage_v" : "current_a");
    }
    if (skipped_rows_ > 0) {
      warn("{} rows with a missing value are left out, the first at line {}.", skipped_rows_, first_skipped_line_);
    }
    if (table_.footer_line != 0)
      warn("The text from line {} on is taken for a footer, and is not read.", table_.footer_line);
    return std::move(reading_);
  }

 private:
  template <class... Args>
  void warn(fmt::format_string<Args...> text, Args&&... args) {
    reading_.warnings.push_back(fmt::format("{}: {}", table_.file, fmt::format(text, std::forward<Args>(args)...)));
  }
  [[nodiscard]] std::size_t header_line() const {
    return table_.header_line != 0 ? table_.header_line : table_.line_numbers.front();
  }
  [[nodiscard]] std::size_t row_count() const { return table_.line_numbers.size(); }

  static bool is_evenly_spaced(const Source& source) {
    const std::vector<double>& values = source.column->values;
    if (values.size() < 8) return false;
    std::size_t even = 0;
    for (std::size_t i = 2; i < values.size(); ++i) {
      if (std::abs(values[i] - 2 * values[i - 1] + values[i - 2]) < 0.02 * std::abs(values[i] - values[i - 1])) ++even;
    }
    return 10 * even > 9 * (values.size() - 2);
  }

  void label_columns() {
    if (row_count() == 0) fail("{}: it holds no rows of numbers", table_.file);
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
      warn("There is no header, so the columns are taken as voltage and current{}.",
           options_.current_unit.empty() ? ", in V and A; --current-unit and --voltage-unit say otherwise" : "");
      sources_[0].label.quantity = Quantity::kVoltage;
      sources_[1].label.quantity = Quantity::kCurrent;
    }
  }

  [[noreturn]] void refuse_columns(std::string_view missing) const {
    std::vector<std::string> names;
    for (const Column& column : table_.columns) {
      if (!column.name.empty() && names.size() < 12) names.push_back(in_quotes(column.name));
      if (!column.numeric && read_label(column.name).quantity == read_label(missing).quantity) {
        fail_at(table_.file, table_.line_numbers.front(),
                "column {} holds {}, where numbers belong, bare and with one decimal mark for the whole table",
                in_quotes(column.name), column.first_text.empty() ? "nothing" : in_quotes(column.first_text));
      }
    }
    if (names.empty()) {
      fail_at(table_.file, header_line(),
              "there is no header, and not just two columns; add a line of names, such as voltage_v,current_a");
    }
    fail_at(table_.file, header_line(), "there is no column {} among {}", missing, fmt::join(names, ", "));
  }

  void refuse_short_rows() const {
    if (table_.first_short_line != 0) fail_at(table_.file, table_.first_short_line, "the row has too few fields");
  }

  /// The columns of these quantities. Plain names push out those with more words, such as "voltage set".
  [[nodiscard]] std::vector<Source> all_of(std::initializer_list<Quantity> quantities) const {
    std::vector<Source> found;
    for (const Source& source : sources_) {
      if (std::ranges::find(quantities, source.label.quantity) != quantities.end()) found.push_back(source);
    }
    const auto is_extra = [](const Source& s) { return !s.label.exact && !suns_in_name(s.column->name); };
    if (std::ranges::count_if(found, [](const Source& s) { return s.label.exact; }) == 1)
      std::erase_if(found, is_extra);
    // A current and its density say the same, and the current needs no area.
    const auto is_density = [](const Source& s) {
      return s.label.unit ? s.label.unit->dimension == Dimension::kCurrentDensity
                          : s.label.quantity == Quantity::kCurrentDensity;
    };
    if (2 * std::ranges::count_if(found, is_density) == std::ssize(found)) std::erase_if(found, is_density);
    return found;
  }

  std::optional<Source> one_of(std::initializer_list<Quantity> quantities) {
    std::vector<Source> found = all_of(quantities);
    std::erase_if(found, [](const Source& s) { return !s.label.exact; });
    if (found.size() > 1) {
      fail_at(table_.file, header_line(), "{} and {} name the same thing; keep one", found[0].name(), found[1].name());
    }
    return found.empty() ? std::nullopt : std::optional(with_unit(found.front()));
  }

  /// The unit of a column that names none.
  [[nodiscard]] std::optional<Unit> unstated_unit(const Source& source) const {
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
      fail_at(table_.file, header_line(),
              "{} has no unit, and is too large for suns; call it \"irradiance (W/m2)\", say", source.name());
    }
    return std::nullopt;
  }

  Source with_unit(Source source) {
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
      const auto area_cm2 = options_.area_cm2 ? options_.area_cm2 : preamble_.area_cm2;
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

  /// Whether the row has all these values. Counts it as skipped where it has not.
  bool is_complete(std::size_t row, std::initializer_list<const Source*> sources) {
    if (std::ranges::none_of(sources, [&](const Source* s) { return s != nullptr && std::isnan((*s)[row]); }))
      return true;
    if (skipped_rows_++ == 0) first_skipped_line_ = table_.line_numbers[row];
    return false;
  }

  static const Source* address(const std::optional<Source>& source) { return source ? &*source : nullptr; }

  /// For a curve that no column gives an intensity.
  [[nodiscard]] std::optional<double> file_suns() const {
    if (options_.suns) return options_.suns;
    return preamble_.suns ? preamble_.suns : suns_in_name(std::filesystem::path(table_.file).stem().string());
  }

  void read_rows(const Source& voltage, const Source& current) {
    const auto light = one_of({Quantity::kLight});
    const auto curve = one_of({Quantity::kCurve});
    const bool may_be_flash = light && !curve;
    if (const auto time = may_be_flash ? one_of({Quantity::kTime}) : std::nullopt) {
      read_flash(*time, *light, voltage, current);
    } else {
      read_curves(curve, light, voltage, current);
    }
  }

  void read_curves(const std::optional<Source>& curve, const std::optional<Source>& light, const Source& voltage,
                   const Source& current) {
    const auto resistor = one_of({Quantity::kExternalResistor});
    // A monitor's reading differs from row to row. It then tells the intensity of one curve, not curves apart.
    const bool light_groups = light && !curve && !is_one_level(*light);
    std::vector<Curve>& curves = reading_.measurement.curves;
    std::map<std::pair<double, double>, std::size_t> index_of;
    for (std::size_t row = 0; row < row_count(); ++row) {
      if (!is_complete(row, {&voltage, &current, address(curve), address(light), address(resistor)})) continue;
      const std::pair key(curve ? (*curve)[row] : (light_groups ? (*light)[row] : 0), resistor ? (*resistor)[row] : 0);
      const std::size_t index = index_of.try_emplace(key, curves.size()).first->second;
      if (index == kMostCurves) {
        fail_at(table_.file, table_.line_numbers[row], "the table passes the limit of {} curves{}", kMostCurves,
                curve ? "" : "; if its intensity is a monitor's reading, add a column \"curve\"");
      }
      if (index == curves.size()) curves.push_back({.suns = file_suns(), .external_ohm = key.second});
      Curve& own = curves[index];
      own.voltage_v.push_back(voltage[row]);
      own.current_a.push_back(current[row]);
      if (light) {
        if ((*light)[row] < -0.01) fail_at(table_.file, table_.line_numbers[row], "the intensity is negative");
        const double mean = own.voltage_v.size() == 1 ? 0 : own.suns.value_or(0);
        own.suns = mean + ((*light)[row] - mean) / static_cast<double>(own.voltage_v.size());
      }
    }
    const auto too_short = std::erase_if(curves, [](const Curve& c) { return c.voltage_v.size() < 3; });
    if (curves.empty()) fail_at(table_.file, table_.line_numbers.back(), "no curve has three or more points");
    if (too_short > 0) warn("{} curves of fewer than three points are left out.", too_short);
  }

  static bool is_one_level(const Source& light) {
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    std::size_t changes = 0;
    const std::vector<double>& values = light.column->values;
    for (std::size_t row = 0; row < values.size(); ++row) {
      low = std::fmin(low, light[row]);
      high = std::fmax(high, light[row]);
      if (row > 0 && values[row] != values[row - 1]) ++changes;
    }
    return high - low < 0.003 + 0.05 * high && 10 * changes > values.size();
  }

  void read_side_by_side(const std::vector<Source>& voltages, const std::vector<Source>& currents) {
    if (voltages.size() != 1 && voltages.size() != currents.size()) {
      fail_at(
          table_.file, header_line(),
          "{} columns of voltage, such as {} and {}, do not pair with {} of current; keep those that belong together",
          voltages.size(), voltages[0].name(), voltages[1].name(), currents.size());
    }
    for (std::size_t pair = 0; pair < currents.size(); ++pair) {
      const Source voltage = with_unit(voltages[voltages.size() == 1 ? 0 : pair]);
      const Source current = with_unit(currents[pair]);
      Curve& curve = reading_.measurement.curves.emplace_back();
      for (const std::string& name :
           {current.column->name, current.column->title, voltage.column->name, voltage.column->title}) {
        if (!curve.suns && (voltages.size() > 1 || name == current.column->name || name == current.column->title)) {
          curve.suns = suns_in_name(name);
        }
      }
      // Curves of different lengths leave empty fields below the shorter ones.
      std::size_t end = row_count();
      while (end > 0 && std::isnan(current[end - 1])) --end;
      for (std::size_t row = 0; row < end; ++row) {
        if (!is_complete(row, {&voltage, &current})) continue;
        curve.voltage_v.push_back(voltage[row]);
        curve.current_a.push_back(current[row]);
      }
    }
  }

  void read_flash(const Source& time, const Source& light, const Source& voltage, const Source& current) {
    const auto monitor = one_of({Quantity::kMonitor});
    std::vector<std::size_t> rows;
    for (std::size_t row = 0; row < row_count(); ++row) {
      if (is_complete(row, {&time, &light, &voltage, &current, address(monitor)})) rows.push_back(row);
    }
    if (rows.empty()) fail_at(table_.file, table_.line_numbers.front(), "no row has all its values");
    std::ranges::stable_sort(rows, {}, [&](std::size_t row) { return time[row]; });
    Flash& flash = reading_.measurement.flash;
    for (const std::size_t row : rows) {
      if (!flash.time_s.empty() && time[row] == flash.time_s.back()) {
        if (voltage[row] == flash.voltage_v.back() && current[row] == flash.current_a.back()) continue;
        fail_at(table_.file, table_.line_numbers[row],
                "the time {} s comes twice; a flash needs one clock, written with enough digits", time[row]);
      }
      flash.time_s.push_back(time[row]);
      flash.suns.push_back(light[row]);
      if (monitor) flash.monitor_suns.push_back((*monitor)[row]);
      flash.voltage_v.push_back(voltage[row]);
      flash.current_a.push_back(current[row]);
    }
  }

  void read_open_circuit(const Source& voc) {
    const auto isc = one_of({Quantity::kIsc, Quantity::kJsc});
    const auto light = isc ? isc : one_of({Quantity::kLight});
    if (!light) refuse_columns("isc_a");
    OpenCircuitSeries& series = reading_.measurement.open_circuit.emplace_back();
    for (std::size_t row = 0; row < row_count(); ++row) {
      if (!is_complete(row, {&voc, &*light})) continue;
      series.voc_v.push_back(voc[row]);
      (isc ? series.isc_a : series.suns).push_back((*light)[row]);
    }
  }

  void read_short_circuit(const Source& isc) {
    const auto light = one_of({Quantity::kLight});
    if (!light) refuse_columns("voc_v");
    for (std::size_t row = 0; row < row_count(); ++row) {
      if (is_complete(row, {&isc, &*light})) reading_.measurement.short_circuit.push_back({(*light)[row], isc[row]});
    }
  }

  const Table& table_;
  const ReadOptions& options_;
  Preamble preamble_;
  std::vector<Source> sources_;
  FileReading reading_;
  std::size_t skipped_rows_ = 0;
  std::size_t first_skipped_line_ = 0;
};

}  // namespace

FileReading interpret_table(const Table& table, const ReadOptions& options) {
  return Interpreter(table, options).run();
}

}  // namespace manysuns
