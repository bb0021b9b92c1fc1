// The table of values: one row for each number of a result. JSON and its schema, CSV, recipes, causes, the codes for a
// PLC, charts and pages all come from it.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "manysuns/analysis.h"
#include "manysuns/measurement.h"
#include "results/reason.h"

namespace manysuns {

/// A row's place in the table. It may differ between releases, so it is never stored.
using ValueId = std::size_t;

/// How people read a value. Messages and files hold it in the unit that its key ends in.
struct DisplayUnit {
  std::string_view symbol;
  /// From the key's unit to the symbol's.
  double scale = 1;
  /// A count, which is written without a decimal point.
  bool whole = false;
};

enum class Worse : std::uint8_t { kNeither, kLow, kHigh };

/// What it means when a value breaks a limit on its worse side.
struct Sign {
  Worse worse = Worse::kNeither;
  /// Empty for a symptom: a low power or fill factor, or a high Rs as a whole.
  std::optional<Cause> cause;
  /// About how much of its power a silicon cell loses, as a fraction, when the value changes by its own size.
  double power_share = 0.01;
};

enum class ChartScale : std::uint8_t { kLinear, kLogarithm };

struct Value {
  /// The path into a result's JSON, such as "stc.pmp_w".
  std::string key;
  std::string label;
  DisplayUnit unit;
  std::function<std::optional<double>(const Analysis&, const Measurement&)> read;
  /// A diagnostic that puts any of these in doubt puts this value in doubt.
  Doubt groups = Doubt::kNothing;
  /// The row of its standard uncertainty, whose key has "sigma_" before the last part.
  std::optional<ValueId> sigma;
  Sign sign;
  /// What a PLC gets where this is a verdict's first reason. PLC programs rely on it, so it never changes.
  std::uint16_t plc_code = 199;
  /// It has a control chart, unless the recipe chooses others.
  bool charted = false;
  /// A skewed value is charted in logarithms.
  ChartScale chart_scale = ChartScale::kLinear;

  /// Such as "Voc, mV".
  [[nodiscard]] std::string title() const;
};

const std::vector<Value>& value_table();
std::optional<ValueId> find_value(std::string_view key);
/// For a key that the program itself names. Throws std::logic_error where the table lacks it.
const Value& value_named(std::string_view key);
/// The key of each row, in the table's order.
const std::vector<std::string>& analysis_value_names();

/// One cell's number for each row. It is empty where the data cannot give one.
using Values = std::vector<std::optional<double>>;

Values read_values(const Analysis& analysis, const Measurement& measurement);

}  // namespace manysuns
