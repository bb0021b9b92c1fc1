// The table of values: one row for each number of a result. JSON, CSV, recipes, charts and pages all come from it.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "manysuns/analysis.h"
#include "manysuns/measurement.h"

namespace manysuns {

/// A row's place in the table. It may differ between releases, so it is never stored.
using ValueId = std::size_t;

/// How people read a value. Messages and files hold it in the unit that its key ends in.
struct Unit {
  std::string_view symbol;
  /// From the key's unit to the symbol's.
  double scale = 1;
  /// A count, which is written without a decimal point.
  bool whole = false;
};

struct Value {
  /// The path into a result's JSON, such as "stc.pmp_w".
  std::string key;
  std::string label;
  Unit unit;
  std::function<std::optional<double>(const Analysis&, const Measurement&)> read;
  /// A diagnostic that puts any of these in doubt puts this value in doubt.
  Doubt groups = Doubt::kNothing;
  /// The row of its standard uncertainty, whose key has "sigma_" before the last part.
  std::optional<ValueId> sigma;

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
