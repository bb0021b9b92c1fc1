#include "files/curves/conditions.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/physics.h"
#include "files/curves/labels.h"
#include "files/diagnostic_kinds.h"
#include "files/read_options.h"
#include "files/tables/bounds.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::readers {
namespace {

using tables::FieldKind;
using tables::Grid;
using tables::RowKind;

constexpr std::string_view kPadding = " \t\",;|:=";
constexpr double kMostBareSuns = 5;
constexpr std::size_t kLongestNumber = 40;
/// As a fraction, between the rows of a small table.
constexpr double kSameSetting = 0.01;

std::string_view strip(std::string_view text, std::string_view padding) {
  text.remove_prefix(std::min(text.find_first_not_of(padding), text.size()));
  return text.substr(0, text.find_last_not_of(padding) + 1);
}

/// What a key can state, and what its value must then be.
struct Slot {
  std::optional<double> Conditions::* member = nullptr;
  Dimension dimension = Dimension::kNone;
  double low = 0;
  double high = 0;
  /// Empty where a value that does not fit is no news.
  std::string_view what;
};

Slot slot_of(const Label& label, const std::optional<Unit>& unit) {
  if (label.plainness > Plainness::kWorded || label.tag.stage == Stage::kCorrected) return {};
  const bool degrees = unit && unit->dimension == Dimension::kTemperature;
  if (label.quantity == Quantity::kTemperature || (label.quantity == Quantity::kTime && degrees)) {
    return {&Conditions::temperature_c, Dimension::kTemperature, kLowestTemperatureC, kHighestTemperatureC,
            "a temperature in °C"};
  }
  if (label.quantity == Quantity::kArea)
    return {&Conditions::area_cm2, Dimension::kArea, kSmallestAreaCm2, kLargestAreaCm2, "an area above zero"};
  if (label.quantity == Quantity::kCellsInSeries)
    return {&Conditions::cells_in_series, Dimension::kNone, 1, kMostCellsInSeries, "a count of cells"};
  if (label.quantity == Quantity::kJunctions)
    return {&Conditions::junctions, Dimension::kNone, 1, kMostJunctions, "a count of junctions"};
  // A thin film's, or one in another unit, is no mistake.
  if (label.quantity == Quantity::kThickness && unit && unit->dimension == Dimension::kThickness)
    return {&Conditions::thickness_um, Dimension::kThickness, kThinnestWaferUm, kThickestWaferUm};
  // Without a unit, 100 or 1000 is more likely mW/cm² or W/m² than suns.
  if (label.quantity == Quantity::kLight)
    return {&Conditions::suns, Dimension::kLight, 0, unit ? kMostSuns : kMostBareSuns,
            "an intensity with a known unit"};
  if (label.is_short_circuit() && unit && unit->is_current()) {
    return {unit->dimension == Dimension::kCurrent ? &Conditions::isc_a : &Conditions::jsc_a_per_cm2, unit->dimension,
            -HUGE_VAL, HUGE_VAL};
  }
  return {};
}

/// Returns whether the value fits its key. `stated` is the unit behind the number.
bool take_value(const Label& label, double number, const std::optional<Unit>& stated, Conditions& conditions) {
  const std::optional<Unit> given = label.unit ? label.unit : stated;
  const Slot slot = slot_of(label, given);
  if (slot.member == nullptr) return true;
  Unit unit = given.value_or(Unit{.dimension = slot.dimension});
  // No cell is measured at 270 °C.
  if (!given && slot.dimension == Dimension::kTemperature && number > kHighestTemperatureC)
    unit.offset = -kZeroCelsiusK;
  const double value = number * unit.factor + unit.offset;
  const bool whole = slot.dimension != Dimension::kNone || value == std::round(value);
  const bool fits = label.unknown_unit.empty() && unit.dimension == slot.dimension && whole && value >= slot.low &&
                    value <= slot.high;
  if (fits) conditions.*slot.member = value;
  return fits || slot.what.empty();
}

/// A key and what follows it.
struct Setting {
  std::string_view key;
  std::string_view value;
  /// A colon or a delimiter stands between them, and not only a space.
  bool marked = false;
};

Setting first_setting(std::string_view text) {
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    depth += (c == '(' || c == '[' ? 1 : 0) - (depth > 0 && (c == ')' || c == ']') ? 1 : 0);
    const bool mark = c == '\t' || (depth == 0 && std::string_view(":=;,|").find(c) != std::string_view::npos);
    const bool number_next =
        depth == 0 && c == ' ' &&
        tables::number_with_either_mark(strip(tables::leading_numerals(text.substr(i + 1, kLongestNumber)), ","));
    if (mark || number_next) return {strip(text.substr(0, i), kPadding), strip(text.substr(i), kPadding), mark};
  }
  return {text};
}

struct Stated {
  std::optional<double> number;
  std::optional<Unit> unit;
  std::string_view rest;
};

/// A number with either decimal mark, and perhaps a unit after it.
Stated read_value(std::string_view text) {
  if (text.starts_with('[')) text.remove_prefix(1);
  std::string_view numerals = tables::leading_numerals(text);
  // "4,25" is one number, and "0.16,0.16" a list.
  if (numerals.find('.') < numerals.find(',') && numerals.find(',') != std::string_view::npos)
    numerals = numerals.substr(0, numerals.find(','));
  Stated stated{tables::number_with_either_mark(strip(numerals, ",")), {}, text};
  if (!stated.number) return stated;
  stated.rest = strip(text.substr(numerals.size()), kPadding);
  const std::string_view field = stated.rest.substr(0, stated.rest.find_first_of(",;\t(#|"));
  for (const std::string_view word : {field, field.substr(0, field.find(' '))}) {
    stated.unit = find_unit(word);
    if (!stated.unit) continue;
    stated.rest = strip(stated.rest.substr(word.size()), kPadding);
    break;
  }
  return stated;
}

class SurroundingsReader {
 public:
  SurroundingsReader(const tables::Table& table, const tables::Block* below, std::vector<Diagnostic>& warnings)
      : table_(table), warnings_(warnings) {
    if (below == nullptr) return;
    for (const tables::Heading& heading : below->headings) {
      // "V dark, I dark" reads like a title, and "Cell one" may happen to have a word for each column.
      const bool names = std::ranges::any_of(heading.cells, [](const std::string& cell) {
        const Label label = read_label(cell);
        return label.quantity == Quantity::kVoltage || label.is_current();
      });
      if (names || (heading.cells.size() > 2 && !heading.recut && table.dialect.delimiter != ' '))
        headings_.push_back(fold(fmt::to_string(fmt::join(heading.cells, ""))));
    }
  }

  Surroundings read(tables::Place begin, std::size_t end) {
    Grid row(std::string_view(table_.text).substr(0, end), table_.file, table_.dialect);
    row.seek(begin);
    std::string bare;
    for (std::size_t lines = 0; lines < tables::kMostPreambleLines && row.next();) {
      if (row.kind() == RowKind::kBlank) continue;
      ++lines;
      const std::string_view line = row.kind() == RowKind::kComment ? tables::comment_text(row.line()) : row.line();
      bare.append(line).append("\n");
      has_values_ = has_values_ || row.numbers() > 0 || (!line.empty() && tables::is_digit(line.front()));
      if (row.kind(row.first_filled()) == FieldKind::kNumber && row.kind() != RowKind::kComment && row.numbers() > 1)
        continue;
      if (!read_over_columns(row)) read_line(strip(line, kPadding), row.place().line);
    }
    if (has_values_) result_.all.add(read_small_tables(std::move(bare)));
    result_.all.add(later_on_lines_);
    return std::move(result_);
  }

 private:
  void read_line(std::string_view text, std::size_t line) {
    if (text.empty()) return;
    const Setting setting = first_setting(text);
    const Stated stated = read_value(setting.value);
    Label label = read_label(setting.key);
    // In "A = 4 cm²" and "Pin: 100 mW/cm²", only the unit tells what the key is.
    if (stated.unit && (stated.unit->dimension == Dimension::kArea ||
                        (stated.unit->dimension == Dimension::kLight && label.quantity == Quantity::kUnknown)))
      label = read_label(fmt::format("{} ({})", setting.key, stated.unit->symbol));
    const bool known = slot_of(label, label.unit ? label.unit : stated.unit).member != nullptr;
    if (to_lower(setting.key) == "thickness_um" && !setting.value.empty() &&
        !(stated.number >= kThinnestWaferUm && stated.number <= kThickestWaferUm)) {
      fail_at(table_.file, line, "{} is not a thickness from {} to {} µm", in_quotes(setting.value), kThinnestWaferUm,
              kThickestWaferUm);
    }
    if (known && stated.number) {
      if (!take_value(label, *stated.number, stated.unit, result_.all)) complain(setting, label, stated, line);
    } else if (known && is_our_key(setting.key) && !setting.value.empty()) {
      complain(setting, label, stated, line);
    } else if (std::ranges::find(headings_, fold(text)) == headings_.end()) {
      read_title(text, setting, label);
    }
    // One line may hold several settings.
    constexpr int kMostOnALine = 16;
    std::string_view rest = stated.rest;
    for (int count = 0; count < kMostOnALine && !rest.empty(); ++count) {
      const Setting next = first_setting(rest);
      const Stated value = read_value(next.value);
      if (value.number) take_value(read_label(next.key), *value.number, value.unit, later_on_lines_);
      rest = value.rest;
    }
  }

  void read_title(std::string_view text, const Setting& setting, const Label& label) {
    constexpr std::size_t kLongestTitle = 80;
    const bool titles = label.plainness <= Plainness::kWorded &&
                        (label.quantity == Quantity::kDevice || label.quantity == Quantity::kDirection ||
                         label.quantity == Quantity::kCurve || label.quantity == Quantity::kLight);
    const bool names_columns = setting.marked && !read_value(setting.value).number &&
                               text.find_first_of(":=") == std::string_view::npos &&
                               text.find_first_of("0123456789") == std::string_view::npos;
    if (text.size() > kLongestTitle ||
        (setting.marked && !titles && (names_columns || !read_tag(text).states_conditions())) ||
        text.find_first_not_of("-=_*~+ ") == std::string_view::npos) {
      return;
    }
    Tag tag = read_tag(setting.marked && titles && label.quantity != Quantity::kDevice ? setting.value : text);
    // The nearest line has the say, but a line that names no device takes none away.
    Tag earlier = std::move(result_.tag);
    const bool keeps_words = earlier.names_a_device() && !tag.names_a_device();
    if (keeps_words) tag.words.clear();
    if (!keeps_words) earlier.words.clear();
    if (!keeps_words) result_.title = std::string(text);
    tag.add(earlier);
    result_.tag = std::move(tag);
  }

  static bool is_our_key(std::string_view key) {
    return has_word("area_cm2 temperature_c cells_in_series junctions", to_lower(key));
  }

  void complain(const Setting& setting, const Label& label, const Stated& stated, std::size_t line) {
    const std::string_view what = slot_of(label, label.unit ? label.unit : stated.unit).what;
    // Another lab's line that only looks like a setting must not stop the reading.
    if (is_our_key(setting.key)) fail_at(table_.file, line, "{} is not {}", in_quotes(setting.value), what);
    constexpr std::size_t kMostWarnings = 20;
    if (warnings_.size() >= kMostWarnings) return;
    warnings_.push_back(diagnostic_of(kinds::kSettingIgnored, table_.file, line, in_quotes(setting.value), what));
  }

  /// Returns whether the line has several values for one key, and they differ.
  bool read_over_columns(const Grid& row) {
    if (row.numbers() < 2 || row.kind(0) != FieldKind::kText || row.dialect().delimiter == ' ') return false;
    const Label label = read_label(strip(tables::comment_text(row.field(0)), kPadding));
    std::map<std::size_t, double> values;
    for (std::size_t c = 1; c < row.width(); ++c) {
      if (row.kind(c) == FieldKind::kText) return false;
      if (row.kind(c) == FieldKind::kNumber) values[c] = row.value(c);
    }
    if (slot_of(label, label.unit).what.empty() || values.empty()) return false;
    if (std::ranges::all_of(values, [&](const auto& entry) { return entry.second == values.begin()->second; }))
      return false;
    // "Area,4,5" may be one number with a decimal comma.
    if (values.size() == 2 && row.dialect().delimiter == ',' && label.quantity != Quantity::kLight &&
        row.line().find('.') == std::string_view::npos)
      return false;
    for (const auto& [column, value] : values) take_value(label, value, std::nullopt, result_.by_column[column]);
    return true;
  }

  /// Names, with their values in the row below. A column of several values states nothing unless they agree.
  [[nodiscard]] Conditions read_small_tables(std::string text) const {
    Conditions conditions;
    tables::Table small;
    try {
      small = tables::read_table({.text = std::move(text), .cells = table_.dialect.cells}, table_.file);
    } catch (const Error&) {
      return conditions;  // Past a limit, it is no small table.
    }
    for (const tables::Block& block : small.blocks) {
      const tables::Heading* lowest = block.header();
      if (lowest == nullptr || tables::find_mismatch(small, block, lowest)) continue;
      const bool units = lowest != &block.headings.front() && std::ranges::all_of(lowest->cells, looks_like_unit);
      const tables::Heading& names = units ? *std::prev(lowest) : *lowest;
      for (std::size_t c = 0; c < block.columns.size(); ++c) {
        const std::vector<double>& values = block.columns[c].values;
        const auto agrees = [&](double value) {
          return std::abs(value - values.front()) <= kSameSetting * std::abs(value);
        };
        if (values.empty() || !std::ranges::all_of(values, agrees)) continue;
        take_value(read_label(names.cell(c)), values.front(), units ? find_unit(lowest->cell(c)) : std::nullopt,
                   conditions);
      }
    }
    return conditions;
  }

  const tables::Table& table_;
  std::vector<Diagnostic>& warnings_;
  /// Folded.
  std::vector<std::string> headings_;
  Surroundings result_;
  Conditions later_on_lines_;
  bool has_values_ = false;
};

struct Note {
  std::size_t column = 0;
  std::string key;
  double value = 0;
  std::optional<Unit> unit;
};

void add_notes(const Grid& row, const std::vector<bool>& used, std::vector<Note>& notes) {
  const auto is_free = [&](std::size_t c) { return c >= used.size() || !used[c]; };
  // Notes are typed, so their decimal mark may not be the table's.
  const auto number = [&](std::size_t c) {
    return is_free(c) ? tables::number_with_either_mark(row.field(c)) : std::nullopt;
  };
  const auto is_key = [&](std::size_t c) { return is_free(c) && row.kind(c) == FieldKind::kText && !number(c); };
  for (std::size_t c = 0; c + 1 < row.width(); ++c) {
    if (is_key(c) && number(c + 1)) {
      const std::optional<Unit> unit = find_unit(row.field(c + 2));
      notes.push_back({c, std::string(row.field(c)), *number(c + 1), unit});
      c += unit ? 2 : 1;
    } else if (number(c) && is_key(c + 1) && !number(c + 2)) {
      notes.push_back({c + 1, std::string(row.field(c + 1)), *number(c)});
      ++c;
    }
  }
}

}  // namespace

void Conditions::add(const Conditions& other) {
  for (const auto member :
       {&Conditions::area_cm2, &Conditions::temperature_c, &Conditions::suns, &Conditions::cells_in_series,
        &Conditions::junctions, &Conditions::thickness_um, &Conditions::isc_a, &Conditions::jsc_a_per_cm2}) {
    if (!(this->*member)) this->*member = other.*member;
  }
}

Surroundings read_surroundings(const tables::Table& table, tables::Place begin, std::size_t end,
                               const tables::Block* below, std::vector<Diagnostic>& warnings) {
  return SurroundingsReader(table, below, warnings).read(begin, end);
}

Conditions read_notes_beside(const tables::Table& table, const tables::Block& block, const std::vector<bool>& used) {
  constexpr std::size_t kRowsWithNotes = 60;
  Conditions conditions;
  if (std::ranges::all_of(block.columns, [](const tables::Column& column) { return column.texts == 0; }))
    return conditions;
  std::vector<Note> notes;
  table.for_each_row(block, kRowsWithNotes, [&](std::size_t, const Grid& row) { add_notes(row, used, notes); });
  // A word that comes again and again, such as "light", is a column of its own and no key.
  std::map<std::pair<std::size_t, std::string_view>, int> counts;
  for (const Note& note : notes) ++counts[{note.column, note.key}];
  for (const Note& note : notes) {
    if (counts[{note.column, note.key}] == 1)
      take_value(read_label(strip(note.key, kPadding)), note.value, note.unit, conditions);
  }
  return conditions;
}

}  // namespace manysuns::readers
