#include "files/curves/roles.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "files/curves/column_labels.h"
#include "files/curves/rival_columns.h"
#include "files/diagnostic_kinds.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::readers {
namespace {

using tables::Block;
using tables::Column;
using tables::Table;

bool is_evenly_spaced(const std::vector<double>& values) {
  constexpr std::size_t kLeastValues = 8;
  // As fractions of a step, and of all steps.
  constexpr double kSameStep = 0.02;
  constexpr double kLeastEvenSteps = 0.9;
  if (values.size() < kLeastValues) return false;
  std::size_t even = 0;
  for (std::size_t i = 2; i < values.size(); ++i) {
    if (std::abs(values[i] - 2 * values[i - 1] + values[i - 2]) < kSameStep * std::abs(values[i] - values[i - 1]))
      ++even;
  }
  return static_cast<double>(even) > kLeastEvenSteps * static_cast<double>(values.size() - 2);
}

bool changes_sign(const Column& column) {
  return std::ranges::any_of(column.values, [](double x) { return x > 0; }) &&
         std::ranges::any_of(column.values, [](double x) { return x < 0; });
}

/// Such as "0,3" among decimal points, or "0.3 sun". A date or a time of day is not.
bool is_spoilt_number(std::string_view text) {
  const std::string_view numerals = tables::leading_numerals(text);
  return tables::number_with_either_mark(numerals) && looks_like_unit(trim(text.substr(numerals.size())));
}

class RoleFinder {
 public:
  RoleFinder(const Table& table, const Block& block, const ReadOptions& options)
      : table_(table), block_(block), options_(options) {
    const std::vector<std::string>& wanted =
        options.voltage_columns.empty() ? options.current_columns : options.voltage_columns;
    roles_.names = name_columns(table, block);
    if (!wanted.empty() && !roles_.names.find(wanted.front(), table.file))
      roles_.names = name_columns(table, block, wanted.front());
    for (std::size_t c = 0; c < block.columns.size(); ++c) {
      if (block.columns[c].numbers + block.columns[c].texts > 0)
        all_.push_back({c, roles_.names.describe(c), label_of_column(block, roles_.names, c),
                        !roles_.names.names[c].empty(), split_words(roles_.names.names[c])});
    }
    roles_.recognised = std::ranges::any_of(all_, [](const Role& role) {
      return role.label.quantity != Quantity::kUnknown && role.label.plainness <= Plainness::kWorded &&
             role.label.quantity != Quantity::kCurve && role.label.quantity != Quantity::kDevice;
    });
  }

  Roles find() {
    const bool found = pick(options_.voltage_columns, Quantity::kVoltage) &&
                       pick(options_.current_columns, Quantity::kCurrent) &&
                       (options_.light_column.empty() || options_.light_column == "none" ||
                        pick({options_.light_column}, Quantity::kLight));
    if (!found) return std::move(roles_);
    take_by_position();
    if (options_.light_column != "none") roles_.light = one_of(Quantity::kLight);
    find_content();
    if (roles_.content == Content::kNothing) return std::move(roles_);
    roles_.temperature = one_of(Quantity::kTemperature);
    roles_.area = one_of(Quantity::kArea);
    roles_.time = one_of(Quantity::kTime);
    if (roles_.content != Content::kCurves) return with_one_light();
    pair_with_curves(Quantity::kLight, roles_.light, roles_.lights);
    pair_with_curves(Quantity::kTemperature, roles_.temperature, roles_.temperatures);
    roles_.monitor = one_of(Quantity::kMonitor);
    roles_.resistor = one_of(Quantity::kExternalResistor);
    std::ranges::copy_if(all_, std::back_inserter(roles_.keys), [](const Role& role) {
      const Quantity quantity = role.label.quantity;
      return role.label.plainness <= Plainness::kWorded &&
             (quantity == Quantity::kCurve || quantity == Quantity::kDevice || quantity == Quantity::kDirection);
    });
    return with_one_light();
  }

 private:
  [[nodiscard]] const Column& column_of(const Role& role) const { return block_.columns[role.column]; }
  [[nodiscard]] bool holds_numbers(const Role& role) const {
    const Column& column = column_of(role);
    return column.numbers > column.texts || (column.texts > 0 && is_spoilt_number(column.first_text.text));
  }

  /// Returns whether all are there.
  bool pick(const std::vector<std::string>& wanted, Quantity quantity) {
    for (const std::string& name : wanted) {
      const auto column = roles_.names.find(name, table_.file);
      const auto role = std::ranges::find(all_, column, &Role::column);
      if (role == all_.end()) return false;
      Label& label = role->label;
      const bool suits = quantity == Quantity::kVoltage
                             ? label.quantity == Quantity::kVoc
                             : quantity == Quantity::kCurrent && (label.is_current() || label.is_short_circuit());
      if (!suits) label.quantity = quantity;
      label.plainness = Plainness::kPlain;
      role->picked = true;
    }
    return true;
  }

  [[nodiscard]] std::string_view line_above() const {
    const std::string_view before = trim(std::string_view(table_.text).substr(0, block_.sections.front().begin.offset));
    return before.substr(before.rfind('\n') + 1);
  }

  void take_by_position() {
    std::vector<Role*> numeric;
    for (Role& role : all_) {
      if (holds_numbers(role)) numeric.push_back(&role);
    }
    // A source meter gives the voltage and the current first.
    if (table_.from_one_line && numeric.size() > 2) numeric.resize(2);
    const auto is_open = [](const Role* role) { return !role->picked; };
    if (roles_.names.heading != nullptr || numeric.size() != 2 || !std::ranges::all_of(numeric, is_open)) return;
    // Text between the two shows a wider table, or a wrong dialect.
    if (numeric[1] != numeric[0] + 1) return;
    if (is_evenly_spaced(column_of(*numeric[1]).values) && !is_evenly_spaced(column_of(*numeric[0]).values)) {
      roles_.doubt =
          phrase("there is no header, and the second column looks like the voltage; add {} {} {} {}",
                 option::kVoltageColumn, numeric[1]->column + 1, option::kCurrentColumn, numeric[0]->column + 1);
    }
    if (table_.from_one_line && is_evenly_spaced(column_of(*numeric[1]).values) && !roles_.doubt)
      roles_.doubt = phrase(
          "the second value of each reading looks like a time, and not like a current; give their numbers with {}",
          column_options());
    if (const Label above = read_label(tables::comment_text(line_above()));
        above.unit && above.plainness <= Plainness::kWorded &&
        (above.quantity == Quantity::kVoltage || above.is_current())) {
      roles_.doubt =
          phrase("the header has 1 name, but its rows have 2 fields; give their numbers with {}, and their units",
                 column_options());
    }
    numeric[0]->label.quantity = Quantity::kVoltage;
    numeric[1]->label.quantity = Quantity::kCurrent;
    roles_.by_position = true;
  }

  template <class Wanted>
  [[nodiscard]] std::vector<Role> all_that(Wanted wanted) const {
    std::vector<Role> found;
    std::ranges::copy_if(all_, std::back_inserter(found), [&](const Role& role) {
      // Words under a plain name are a flaw, and under any other a column of remarks.
      return wanted(role.label) && (holds_numbers(role) || column_of(role).numbers > 0 || role.picked ||
                                    role.label.plainness == Plainness::kPlain);
    });
    if (std::ranges::any_of(found, &Role::picked)) std::erase_if(found, [](const Role& role) { return !role.picked; });
    return found;
  }

  /// A current and its density say the same. The current needs no area, unless only the density has a unit.
  void drop_twins(std::vector<Role>& currents) {
    std::vector<Role> densities;
    std::vector<Role> others;
    for (const Role& role : currents) {
      if (role.label.plainness != Plainness::kAside) (role.label.is_density() ? densities : others).push_back(role);
    }
    const auto conditions = [](const Role& role) { return std::pair(role.label.tag.suns, role.label.tag.direction); };
    if (densities.empty() || !std::ranges::is_permutation(densities, others, {}, conditions, conditions) ||
        others.front().picked)
      return;
    if (densities.front().label.unit && !others.front().label.unit && options_.current_unit.empty())
      std::swap(densities, others);
    roles_.twin_current = densities.front();
    currents = std::move(others);
  }

  /// Beside a voltage, columns called "0.5 sun", "dark" or "reverse" can only be currents.
  [[nodiscard]] std::vector<Role> currents_by_tag() const {
    std::vector<Role> found;
    for (Role role : all_) {
      const Tag tag = read_tag(roles_.names.names[role.column]);
      const bool lit_beside_dark = tag.lit && tag.words.empty() &&
                                   std::ranges::any_of(all_, [](const Role& r) { return r.label.tag.suns == 0; });
      if (role.label.quantity == Quantity::kVoltage || !holds_numbers(role) ||
          !(tag.suns || tag.direction != Direction::kUnknown || lit_beside_dark))
        continue;
      role.label = {.quantity = Quantity::kCurrent, .tag = tag};
      found.push_back(std::move(role));
    }
    return found;
  }

  void find_content() {
    const auto is_voltage = [](const Label& label) { return label.quantity == Quantity::kVoltage; };
    std::vector<Role> voltages = all_that(is_voltage);
    std::vector<Role> currents = all_that([](const Label& label) { return label.is_current(); });
    std::vector<Role> vocs = all_that([](const Label& label) { return label.quantity == Quantity::kVoc; });
    std::vector<Role> iscs = all_that([](const Label& label) { return label.is_short_circuit(); });
    // Vmp and Imp beside Voc and Isc are no curve, and a monitor's voltage beside Voc is none either.
    const auto is_aside = [](const Role& role) { return role.label.plainness == Plainness::kAside; };
    if (!vocs.empty()) std::erase_if(voltages, is_aside);
    if (!iscs.empty() || !vocs.empty()) std::erase_if(currents, is_aside);
    if (std::ranges::any_of(vocs, &Role::picked)) voltages.clear();
    if (std::ranges::any_of(iscs, &Role::picked)) currents.clear();
    if (currents.empty() && !voltages.empty()) {
      // Some call the current of a curve Jsc.
      const bool curve = iscs.size() == 1 && changes_sign(column_of(iscs.front()));
      currents = curve ? iscs : currents_by_tag();
      if (roles_.light && std::ranges::find(currents, roles_.light->column, &Role::column) != currents.end())
        roles_.light.reset();
    }
    const bool trace =
        roles_.light && std::ranges::all_of(currents, is_aside) && !std::ranges::all_of(voltages, is_aside);
    if (voltages.empty() || currents.empty() || trace) {
      std::erase_if(voltages, is_aside);
      return find_series(vocs.empty() ? voltages : vocs, iscs);
    }
    drop_twins(currents);
    roles_.currents = plainest(std::move(currents), roles_.remarks);
    if (voltages.size() > roles_.currents.size()) drop_applied(block_, voltages, roles_.remarks);
    roles_.voltages = plainest(std::move(voltages), roles_.remarks);
    roles_.content = Content::kCurves;
    if (roles_.voltages.size() != 1 && roles_.voltages.size() != roles_.currents.size()) {
      roles_.doubt = phrase("the voltages {} do not pair with {}; pick them with {}", list_of(roles_.voltages),
                            counted(roles_.currents.size(), "current"), column_options());
    }
  }

  void find_series(const std::vector<Role>& vocs, std::vector<Role> iscs) {
    drop_twins(iscs);
    roles_.voltages = plainest(vocs, roles_.remarks);
    roles_.currents = plainest(std::move(iscs), roles_.remarks);
    if (!roles_.voltages.empty() && (roles_.light || !roles_.currents.empty())) {
      roles_.content = Content::kOpenCircuit;
      if (!roles_.currents.empty()) roles_.light.reset();
    } else if (roles_.light && !roles_.currents.empty()) {
      roles_.content = Content::kShortCircuit;
    }
    for (const auto& [found, picking] :
         {std::pair(&roles_.voltages, option::kVoltageColumn), std::pair(&roles_.currents, option::kCurrentColumn)}) {
      if (found->size() > 1)
        roles_.doubt = phrase("{} name the same thing; pick one with {}, or chart it with `manysuns spc`",
                              list_of(*found), picking);
    }
  }

  [[nodiscard]] std::vector<Role> all_sure_of(Quantity quantity) const {
    return all_that([&](const Label& label) {
      const bool thermometer = quantity == Quantity::kTemperature;
      const bool sure =
          label.plainness <= Plainness::kWorded ||
          (label.plainness == Plainness::kExtra && (thermometer || (label.unit && quantity == Quantity::kLight)));
      return label.quantity == quantity && sure && (thermometer || !label.tag.suns);
    });
  }

  void pair_with_curves(Quantity quantity, std::optional<Role>& one, std::vector<Role>& several) {
    if (!one || roles_.currents.size() < 2) return;
    std::vector<Role> found = all_sure_of(quantity);
    // Two sensors behind the last curve are not one for each.
    if (found.size() != roles_.currents.size() || found.front().column > roles_.currents[1].column) return;
    several = std::move(found);
    one.reset();
  }

  Roles with_one_light() {
    std::vector<Role> plain = all_sure_of(Quantity::kLight);
    std::erase_if(plain, [](const Role& role) { return role.label.plainness != Plainness::kPlain; });
    if (roles_.light && roles_.light->label.plainness == Plainness::kPlain && plain.size() > 1)
      roles_.doubt = phrase("{} name the same thing; pick one with {}", list_of(plain), option::kLightColumn);
    return std::move(roles_);
  }

  /// For a column that a table may do without.
  std::optional<Role> one_of(Quantity quantity) {
    std::vector<Role> found = all_sure_of(quantity);
    if (found.empty()) return std::nullopt;
    // Sinton's effective suns allow for the charge that the cell stores.
    const auto rank = [](const Role& role) {
      return role.says("effective effectivesuns") ? -1 : static_cast<int>(role.label.plainness);
    };
    std::ranges::stable_sort(found, {}, rank);
    const Role& best = found.front();
    const Column& column = column_of(best);
    if (column.numbers > 0 || best.picked || is_spoilt_number(column.first_text.text)) return best;
    // Times of day are usual beside steady-state curves.
    if (quantity != Quantity::kTime) {
      roles_.remarks.push_back(diagnostic_of(kinds::kColumnOfText, best.name, in_quotes(column.first_text.text)));
    }
    return std::nullopt;
  }

  const Table& table_;
  const Block& block_;
  const ReadOptions& options_;
  Roles roles_;
  /// Every column that holds anything.
  std::vector<Role> all_;
};

}  // namespace

std::vector<const Role*> Roles::numeric() const {
  std::vector<const Role*> all;
  for (const auto* several : {&voltages, &currents, &lights, &temperatures}) {
    for (const Role& role : *several) all.push_back(&role);
  }
  for (const auto* one : {&light, &time, &monitor, &temperature, &area, &resistor}) {
    if (*one) all.push_back(&**one);
  }
  return all;
}

Roles find_roles(const Table& table, const Block& block, const ReadOptions& options) {
  return RoleFinder(table, block, options).find();
}

void refuse_columns(const Table& table, const Block& block, const Roles& roles, const ReadOptions& options) {
  const ColumnNames& names = roles.names;
  const std::size_t line = roles.header_line(block);
  const std::string among = names.heading != nullptr ? "among " + names.list()
                                                     : fmt::format("with numbers among {} without names",
                                                                   counted(names.names.size(), "column"));
  std::vector<std::string> wanted = options.voltage_columns;
  wanted.insert(wanted.end(), options.current_columns.begin(), options.current_columns.end());
  if (!options.light_column.empty() && options.light_column != "none") wanted.push_back(options.light_column);
  for (const std::string& name : wanted) {
    const auto column = names.find(name, table.file);
    if (!column || *column >= block.columns.size() || block.columns[*column].numbers == 0)
      fail_at(table.file, line, "there is no column {} {}", in_quotes(name), among);
  }
  if (names.heading == nullptr) {
    if (names.mismatch) fail_at(table.file, names.mismatch->line, "{}", names.mismatch->text);
    advise_at(table.file, line, "there is no header, and not just two columns; give their numbers with {}",
              column_options());
  }
  for (std::size_t c = 0; c < names.names.size(); ++c) {
    const Label label = read_label(names.names[c]);
    const bool needed =
        label.plainness == Plainness::kPlain && (label.is_current() || label.quantity == Quantity::kVoltage);
    if (needed && (c >= block.columns.size() || block.columns[c].numbers == 0))
      fail_at(table.file, line, "column {} holds no numbers", names.describe(c));
  }
  const bool has_voltage = !roles.voltages.empty();
  const bool has_voc = has_voltage && roles.voltages.front().label.quantity == Quantity::kVoc;
  advise_at(table.file, line, "there is no column {} {}; name it with {}",
            has_voc ? "isc_a or suns" : (has_voltage ? "current_a" : "voltage_v"), among,
            has_voltage ? phrase("{}, or {} for a Suns-Voc series", option::kCurrentColumn, option::kLightColumn)
                        : phrase("{}, or pass over lines with {}", option::kVoltageColumn, option::kSkipRows));
}

}  // namespace manysuns::readers
