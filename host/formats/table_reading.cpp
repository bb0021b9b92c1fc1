#include "formats/table_reading.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>

#include "formats/preamble.h"
#include "formats/table_columns.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

class Interpreter {
 public:
  Interpreter(const Table& table, const ReadOptions& options)
      : table_(table),
        options_(options),
        preamble_(read_preamble(table.preamble, table.file)),
        reading_{.measurement = {.area_cm2 = preamble_.area_cm2, .temperature_c = preamble_.temperature_c},
                 .cells_in_series = preamble_.cells_in_series,
                 .note = {.file = table.file},
                 .warnings = preamble_.warnings},
        columns_(table, options, reading_) {}

  FileReading run() {
    const std::vector<Source> voltages = columns_.all_of({Quantity::kVoltage});
    const std::vector<Source> currents = columns_.all_of({Quantity::kCurrent, Quantity::kCurrentDensity});
    if (!voltages.empty() && !currents.empty()) {
      if (voltages.size() > 1 || currents.size() > 1) {
        read_side_by_side(voltages, currents);
      } else {
        refuse_short_rows();
        read_rows(columns_.with_unit(voltages.front()), columns_.with_unit(currents.front()));
      }
    } else if (const auto voc = columns_.one_of({Quantity::kVoc})) {
      refuse_short_rows();
      read_open_circuit(*voc);
    } else if (const auto isc = columns_.one_of({Quantity::kIsc, Quantity::kJsc})) {
      refuse_short_rows();
      read_short_circuit(*isc);
    } else {
      columns_.refuse_columns(voltages.empty() ? "voltage_v" : "current_a");
    }
    if (skipped_rows_ > 0) {
      warn("{} with a missing value left out, the first at line {}.", counted(skipped_rows_, "row"),
           first_skipped_line_);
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
  [[nodiscard]] std::size_t row_count() const { return table_.line_numbers.size(); }

  void refuse_short_rows() const {
    if (table_.first_short_line != 0) fail_at(table_.file, table_.first_short_line, "the row has too few fields");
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
    const auto light = columns_.one_of({Quantity::kLight});
    const auto curve = columns_.one_of({Quantity::kCurve});
    const bool may_be_flash = light && !curve;
    if (const auto time = may_be_flash ? columns_.one_of({Quantity::kTime}) : std::nullopt) {
      read_flash(*time, *light, voltage, current);
    } else {
      read_curves(curve, light, voltage, current);
    }
  }

  void read_curves(const std::optional<Source>& curve, const std::optional<Source>& light, const Source& voltage,
                   const Source& current) {
    const auto resistor = columns_.one_of({Quantity::kExternalResistor});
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
          table_.file, columns_.header_line(),
          "{} columns of voltage, such as {} and {}, do not pair with {} of current; keep those that belong together",
          voltages.size(), voltages[0].name(), voltages[1].name(), currents.size());
    }
    for (std::size_t pair = 0; pair < currents.size(); ++pair) {
      const Source voltage = columns_.with_unit(voltages[voltages.size() == 1 ? 0 : pair]);
      const Source current = columns_.with_unit(currents[pair]);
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
    const auto monitor = columns_.one_of({Quantity::kMonitor});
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
    const auto isc = columns_.one_of({Quantity::kIsc, Quantity::kJsc});
    const auto light = isc ? isc : columns_.one_of({Quantity::kLight});
    if (!light) columns_.refuse_columns("isc_a");
    OpenCircuitSeries& series = reading_.measurement.open_circuit.emplace_back();
    for (std::size_t row = 0; row < row_count(); ++row) {
      if (!is_complete(row, {&voc, &*light})) continue;
      series.voc_v.push_back(voc[row]);
      (isc ? series.isc_a : series.suns).push_back((*light)[row]);
    }
  }

  void read_short_circuit(const Source& isc) {
    const auto light = columns_.one_of({Quantity::kLight});
    if (!light) columns_.refuse_columns("voc_v");
    for (std::size_t row = 0; row < row_count(); ++row) {
      if (is_complete(row, {&isc, &*light})) reading_.measurement.short_circuit.push_back({(*light)[row], isc[row]});
    }
  }

  const Table& table_;
  const ReadOptions& options_;
  Preamble preamble_;
  FileReading reading_;
  TableColumns columns_;
  std::size_t skipped_rows_ = 0;
  std::size_t first_skipped_line_ = 0;
};

}  // namespace

FileReading interpret_table(const Table& table, const ReadOptions& options) {
  return Interpreter(table, options).run();
}

}  // namespace manysuns
