#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "results/values.h"
#include "support/settings.h"

namespace manysuns {

/// A number that a recipe looks at.
struct Operand {
  /// A path into a result, such as "stc.pmp_w" or "inputs.class".
  std::string key;
  /// Its row in the table of values. An input has none.
  std::optional<ValueId> id;
};

struct Limit {
  Operand value;
  std::optional<double> min;
  std::optional<double> max;
  /// The standard uncertainty that one flash cannot show, such as that of the calibration.
  double uncertainty = 0;
  double guard_sigmas = 0;
};

/// What a bin asks of one value: to lie from `min` up to, but not including, `max`, or else to be one of some classes.
struct Span {
  double min = -HUGE_VAL;
  double max = HUGE_VAL;
  std::vector<double> classes;

  [[nodiscard]] bool holds(double value) const;
};

struct Bin {
  std::string name;
  /// For the sorter.
  int number = 0;
  /// The cells that one of its boxes holds. Zero where they are not counted.
  std::int64_t capacity = 0;
  /// One for each of the recipe's `bin_values`.
  std::vector<Span> spans;
};

/// The rules by which cells are sorted.
struct Recipe {
  std::string name;
  std::string hash;
  std::vector<Limit> limits;
  /// The values that the bins divide.
  std::vector<Operand> bin_values;
  /// For cells that pass. Where the file has none, there is one that takes them all.
  std::vector<Bin> bins{{"pass", 1}};
  Bin reject;
  Bin retest;
  /// Where the file allows gaps between the bins: the first few, in words.
  std::vector<std::string> gaps;
  /// The keys of the values that have control charts. Empty for the default ones.
  std::vector<std::string> charts;

  /// Any of the three kinds. Null where there is none of that name.
  [[nodiscard]] const Bin* find_bin(std::string_view bin_name) const;
};

/// The value that `key` names. An unknown one is noted as a mistake, with those that are near it.
Operand read_operand(const Settings& table, std::string_view key);

/// Throws one error that names the line of every mistake.
Recipe read_recipe(const SettingsText& text);

}  // namespace manysuns
