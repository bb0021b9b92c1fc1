#include "quality/recipes/recipe.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "quality/recipes/coverage.h"
#include "results/inputs.h"
#include "support/hash.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr int kRecipeFormat = 3;
constexpr Range kGuardSigmas{0, 10};
/// A bin's number must fit a PLC's register.
constexpr double kMostBinNumber = 65535;
constexpr Range kCapacities{1, 1e9};
constexpr std::size_t kMostBinValues = 8;
constexpr std::size_t kMostCharts = 32;
constexpr std::size_t kMostClasses = 64;

std::int64_t read_count(const Settings& table, std::string_view key, Range range, std::int64_t fallback) {
  const auto count = table.optional_number(key, range);
  if (count && *count != std::floor(*count)) table.mistake(key, fmt::format("{} must be a whole number", key));
  return count ? static_cast<std::int64_t>(*count) : fallback;
}

std::pair<std::optional<double>, std::optional<double>> read_bounds(const Settings& table, const Operand& value) {
  const auto min = table.optional_number("min");
  const auto max = table.optional_number("max");
  if (min && max && *min >= *max) table.mistake("min", fmt::format("min, {}, must be below max, {}", *min, *max));
  const std::string& name = value.key;
  const bool fraction = value.id && (name.ends_with(".ff") || name.ends_with(".pff") || name.ends_with(".efficiency"));
  for (const auto& [key, bound] : {std::pair("min", min), std::pair("max", max)}) {
    if (fraction && bound > 1)
      table.mistake(key, fmt::format("{} is a fraction: write {:g}, not {}", name, *bound / 100, *bound));
  }
  return {min, max};
}

Limit read_limit(const Settings& table, double guard_sigmas) {
  Limit limit{.value = read_operand(table, "value"),
              .uncertainty = table.number("uncertainty", {0, 1e9}, 0),
              .guard_sigmas = table.number("guard_sigmas", kGuardSigmas, guard_sigmas)};
  std::tie(limit.min, limit.max) = read_bounds(table, limit.value);
  if (!table.has("min") && !table.has("max")) table.mistake("value", "a limit needs min, max or both");
  if (limit.min && limit.max && *limit.min < *limit.max &&
      2 * limit.guard_sigmas * limit.uncertainty >= *limit.max - *limit.min) {
    table.mistake("uncertainty", "the guard bands meet, so no cell could pass");
  }
  return limit;
}

std::vector<std::string> read_charts(const Settings& file) {
  std::vector<std::string> keys;
  for (const Settings& table : file.tables("chart")) {
    std::string key = read_operand(table, "value").key;
    if (std::ranges::count(keys, key) > 0) table.mistake("value", fmt::format("{} has a chart already", key));
    keys.push_back(std::move(key));
  }
  if (keys.size() > kMostCharts)
    file.mistake("chart", fmt::format("there are more than the limit of {} charts", kMostCharts));
  if (keys.empty() && file.has("chart"))
    file.mistake("chart", "name a value to chart, or leave out chart for the default ones");
  return keys;
}

bool states_a_span(const Settings& table) { return table.has("min") || table.has("max") || table.has("one_of"); }

Span read_span(const Settings& table, const Operand& value) {
  const auto [min, max] = read_bounds(table, value);
  if (!table.has("one_of")) return {min.value_or(-HUGE_VAL), max.value_or(HUGE_VAL)};
  Span span{.classes = table.numbers("one_of", {})};
  if (min || max) table.mistake("one_of", "give one_of, or min and max, but not both");
  if (value.id && !value_table()[*value.id].unit.whole)
    table.mistake("one_of", fmt::format("{} is measured, and never equals a class; give min and max", value.key));
  if (span.classes.size() > kMostClasses) {
    table.mistake("one_of", fmt::format("one_of is longer than the limit of {} classes", kMostClasses));
    span.classes.resize(kMostClasses);
  }
  return span;
}

/// Reads the bins for cells that pass.
class BinReader {
 public:
  BinReader(const Settings& file, Recipe& recipe) : file_(file), recipe_(recipe) {}

  void read() {
    const std::vector<Settings> tables = file_.tables("bin");
    const std::int64_t capacity = read_count(file_, "capacity", kCapacities, 0);
    const bool gaps_allowed = file_.has("gaps") && file_.choice("gaps", {"mistake", "reject"}) == 1U;
    const bool some_where = std::ranges::any_of(tables, [](const Settings& table) { return table.has("where"); });
    by_one_value_ =
        file_.has("bin_by") || (!tables.empty() && !some_where) || std::ranges::any_of(tables, states_a_span);
    if (by_one_value_) recipe_.bin_values.push_back(read_operand(file_, "bin_by"));
    if (file_.has("bin_by") && tables.empty()) file_.mistake("bin_by", "bin_by needs at least one [[bin]]");

    names_ = {recipe_.reject.name, recipe_.retest.name};
    numbers_ = {{recipe_.reject.number, recipe_.reject.name}, {recipe_.retest.number, recipe_.retest.name}};
    if (!tables.empty()) recipe_.bins.clear();
    for (const Settings& table : tables) add(table, capacity);
    if (tables.empty()) keep_the_only_bin(capacity);
    for (Bin& bin : recipe_.bins) bin.spans.resize(recipe_.bin_values.size());
    if (!tables.empty() && !spans_are_unsound_) report_coverage(tables, gaps_allowed);
  }

 private:
  void keep_the_only_bin(std::int64_t capacity) {
    Bin& bin = recipe_.bins.front();
    bin.capacity = capacity;
    if (names_.contains(bin.name)) file_.mistake("reject_bin", "the bin \"pass\" is for cells that pass");
    if (numbers_.contains(bin.number))
      file_.mistake(recipe_.reject.number == 1 ? "reject_number" : "retest_number", "number 1 is for cells that pass");
  }

  void add(const Settings& table, std::int64_t capacity) {
    Bin bin{table.text("name"),
            static_cast<int>(read_count(table, "number", {1, kMostBinNumber}, std::ssize(recipe_.bins) + 1)),
            read_count(table, "capacity", kCapacities, capacity)};
    if (!bin.name.empty() && !names_.insert(bin.name).second)
      table.mistake("name", fmt::format("there is already a bin {}", in_quotes(bin.name)));
    if (const auto [other, is_new] = numbers_.emplace(bin.number, bin.name); !is_new) {
      table.mistake("number", fmt::format("bins {} and {} both have the number {}; without one, a bin has its place",
                                          in_quotes(other->second), in_quotes(bin.name), bin.number));
    }
    std::set<std::size_t> named;
    if (by_one_value_ && states_a_span(table)) set_span(bin, *named.insert(0).first, table);
    for (const Settings& condition : table.tables("where")) {
      const std::size_t place = place_of(condition);
      if (!states_a_span(condition)) condition.mistake("value", "a condition needs min, max or one_of");
      if (!named.insert(place).second)
        condition.mistake("value", fmt::format("this bin names {} twice", recipe_.bin_values[place].key));
      set_span(bin, place, condition);
    }
    recipe_.bins.push_back(std::move(bin));
  }

  std::size_t place_of(const Settings& condition) {
    std::vector<Operand>& values = recipe_.bin_values;
    const Operand value = read_operand(condition, "value");
    const std::size_t place = std::ranges::find(values, value.key, &Operand::key) - values.begin();
    if (place == kMostBinValues) {
      condition.mistake("value", fmt::format("the bins name more than the limit of {} values", kMostBinValues));
      spans_are_unsound_ = true;
      return 0;
    }
    if (place == values.size()) values.push_back(value);
    return place;
  }

  void set_span(Bin& bin, std::size_t place, const Settings& table) {
    const Operand& value = recipe_.bin_values[place];
    bin.spans.resize(recipe_.bin_values.size());
    bin.spans[place] = read_span(table, value);
    if (by_classes_.emplace(place, table.has("one_of")).first->second == table.has("one_of")) return;
    table.mistake("value", fmt::format("one bin divides {} by one_of, and another by min and max", value.key));
    spans_are_unsound_ = true;
  }

  void report_coverage(const std::vector<Settings>& tables, bool gaps_allowed) {
    const Coverage coverage = check_coverage(recipe_.bin_values, recipe_.bins);
    for (const Flaw& overlap : coverage.overlaps) tables[overlap.bin].mistake("min", overlap.text);
    for (const Flaw& gap : coverage.gaps) {
      const bool last = &gap == &coverage.gaps.back();
      recipe_.gaps.push_back(gap.text);
      if (gaps_allowed) continue;
      tables[gap.bin].mistake("min", gap.text + (last ? "; to reject the cells in gaps, write gaps = \"reject\"" : ""));
    }
    if (coverage.too_intricate && !gaps_allowed)
      file_.mistake("bin", "the bins pass the limit of what can be searched for gaps; write gaps = \"reject\"");
  }

  const Settings& file_;
  Recipe& recipe_;
  /// Whether the first of the values is `bin_by`.
  bool by_one_value_ = false;
  bool spans_are_unsound_ = false;
  std::set<std::string> names_;
  std::map<int, std::string> numbers_;
  std::map<std::size_t, bool> by_classes_;
};

}  // namespace

Operand read_operand(const Settings& table, std::string_view key) {
  const std::string name = table.text(key);
  const auto id = find_value(name);
  if (name.empty() || id) return {name, id};
  if (name.starts_with(kInputPrefix)) {
    if (!is_input_name(name.substr(kInputPrefix.size())))
      table.mistake(key, fmt::format("{}: an input's name has {}", in_quotes(name), kInputNameRule));
    return {name};
  }
  // Those of the same block, or with the same last part, are the likely meant ones.
  const std::string lower = to_lower(name);
  const std::string block = lower.substr(0, lower.find('.')) + '.';
  const std::string last = '.' + lower.substr(lower.rfind('.') + 1);
  std::vector<std::string> near;
  std::ranges::copy_if(analysis_value_names(), std::back_inserter(near), [&](const std::string& other) {
    return (other.starts_with(block) || other.find(last) != std::string::npos) &&
           other.find("sigma") == std::string::npos;
  });
  table.mistake(key, fmt::format("{} is no value of a result; {}", in_quotes(name),
                                 near.empty() ? "`manysuns recipe values` lists them, and one from another instrument "
                                                "is written inputs.NAME"
                                              : fmt::format("try one of: {}", fmt::join(near, ", "))));
  return {name};
}

bool Span::holds(double value) const {
  return classes.empty() ? value >= min && value < max : std::ranges::find(classes, value) != classes.end();
}

const Bin* Recipe::find_bin(std::string_view bin_name) const {
  if (bin_name == reject.name) return &reject;
  if (bin_name == retest.name) return &retest;
  const auto bin = std::ranges::find(bins, bin_name, &Bin::name);
  return bin != bins.end() ? &*bin : nullptr;
}

Recipe read_recipe(const SettingsText& text) {
  const Settings file(text, kRecipeFormat);
  const auto number = [&](const char* key) { return static_cast<int>(read_count(file, key, {0, kMostBinNumber}, 0)); };
  Recipe recipe{.name = file.text("name", "recipe"),
                .hash = short_hash(text.content),
                .reject = {file.text("reject_bin", "reject"), number("reject_number"),
                           read_count(file, "reject_capacity", kCapacities, 0)},
                .retest = {file.text("retest_bin", "retest"), number("retest_number")}};
  if (recipe.reject.capacity != 0 && recipe.reject.name == recipe.retest.name)
    file.mistake("reject_capacity", "cells for re-test are not counted into boxes, so give them a bin of their own");
  const double guard_sigmas = file.number("guard_sigmas", kGuardSigmas, 0);
  for (const Settings& table : file.tables("limit")) recipe.limits.push_back(read_limit(table, guard_sigmas));
  BinReader(file, recipe).read();
  recipe.charts = read_charts(file);
  if (!file.has("limit") && !file.has("bin"))
    file.mistake("name", "without a [[limit]] or a [[bin]], every cell would pass");
  file.finish();
  return recipe;
}

}  // namespace manysuns
