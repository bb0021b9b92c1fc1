#include "files/curves/column_names.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <tuple>

#include "files/curves/labels.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::readers {
namespace {

using tables::Block;
using tables::Heading;

constexpr int kWaysToSpell = 4;
/// How far from the names their titles and their units may stand.
constexpr std::size_t kMostLinesToTitle = 3;
constexpr std::size_t kMostLinesToUnits = 2;

/// From the strictest form of a name to the loosest.
std::string spelled(std::string_view name, int way) {
  if (way == 0) return std::string(name);
  std::string lower = to_lower(trim(name));
  if (way == 1) return lower;
  if (way == 2) return std::string(trim(std::string_view(lower).substr(0, lower.find_first_of("(["))));
  const std::size_t cut = std::min(lower.find(" in "), lower.find_first_of("/,"));
  const bool unit = cut != std::string_view::npos &&
                    looks_like_unit(trim(std::string_view(lower).substr(cut + (lower[cut] == ' ' ? 4 : 1))));
  return std::string(trim(std::string_view(lower).substr(0, unit ? cut : std::string_view::npos)));
}

bool calls(std::string_view name, const std::string& wanted, int way) {
  return !name.empty() && spelled(name, way) == spelled(wanted, std::min(way, 1));
}

bool calls_in_any_way(std::string_view name, const std::string& wanted) {
  for (int way = 0; way < kWaysToSpell; ++way) {
    if (calls(name, wanted, way)) return true;
  }
  return false;
}

/// Only what stands over numbers counts: over a column of dates there may be "dd.mm.yyyy".
bool is_units(const Heading& heading, const Block& block) {
  // "1 sun" is a title.
  if (heading.recut && tables::number_with_either_mark(heading.cell(0))) return false;
  std::size_t known = 0;
  std::size_t others = 0;
  for (const std::size_t column : block.keys) {
    if (!heading.cell(column).empty()) ++(looks_like_unit(heading.cell(column)) ? known : others);
  }
  return known > 0 && known >= 2 * others;
}

/// How much of a measurement the heading names.
int worth_of(const Heading& heading, const Block& block, const std::string& wanted) {
  bool voltage = false;
  bool current = false;
  bool has_unit = false;
  for (const std::string& cell : heading.cells) {
    if (!wanted.empty() && calls_in_any_way(cell, wanted)) return 3;
    if (!wanted.empty() || cell.empty()) continue;
    const Label label = read_label(cell);
    if (label.unit && (label.quantity == Quantity::kVoltage || label.is_current())) has_unit = true;
    voltage = voltage || label.quantity == Quantity::kVoltage || label.quantity == Quantity::kVoc;
    current = current || label.is_current() || label.is_short_circuit() || label.quantity == Quantity::kLight;
  }
  // A sentence or a title may happen to have a word for each column.
  const auto is_filled = [](const tables::Column& column) { return column.numbers + column.texts > 0; };
  const bool fits = heading.cells.size() <= block.columns.size() &&
                    std::ranges::none_of(std::span(block.columns).subspan(heading.cells.size()), is_filled);
  if (heading.recut || (heading.comment && !fits))
    return voltage && current && (fits || (has_unit && !heading.recut)) ? 2 : -1;
  if (voltage || current) return voltage && current ? 2 : 1;
  return heading.all_words ? 0 : -1;
}

const Heading* find_names(const tables::Table& table, const Block& block, const std::string& wanted) {
  const Heading* best = nullptr;
  int most = -1;
  for (const Heading& heading : block.headings) {
    int worth = worth_of(heading, block, wanted);
    const bool prose = table.dialect.delimiter == ' ' && heading.cells.size() != block.columns.size();
    if (worth == 0 && prose && block.columns.size() <= 2) worth = -1;
    // Units alone serve as names only where there are none above them.
    const bool serves =
        best == nullptr || !best->all_words || !is_units(heading, block) ||
        (worth > most && (best->cells.size() != heading.cells.size() || best->line + kMostLinesToUnits < heading.line));
    if (worth >= 0 && worth >= most && serves) std::tie(best, most) = std::pair(&heading, worth);
  }
  return best;
}

void add_units(const tables::Table& table, const Heading& units, ColumnNames& result) {
  if (table.dialect.delimiter == ' ' && units.cells.size() != result.heading->cells.size() && !result.mismatch)
    result.mismatch = {units.line, true,
                       fmt::format("there are {} for {}", counted(units.cells.size(), "unit"),
                                   counted(result.heading->cells.size(), "name"))};
  for (std::size_t c = 0; c < result.names.size(); ++c) {
    const std::string_view unit = units.cell(c);
    if (unit.empty()) continue;
    result.names[c] +=
        unit.starts_with('[') || unit.starts_with('(') ? fmt::format(" {}", unit) : fmt::format(" [{}]", unit);
  }
}

}  // namespace

std::string ColumnNames::describe(std::size_t column) const {
  return names[column].empty() ? std::to_string(column + 1) : in_quotes(names[column]);
}

std::string ColumnNames::list() const {
  constexpr std::size_t kMostListed = 24;
  std::vector<std::string> quoted;
  for (const std::string& name : names) {
    if (!name.empty() && quoted.size() < kMostListed) quoted.push_back(in_quotes(name));
  }
  return fmt::format("{}{}", fmt::join(quoted, ", "), names.size() > kMostListed ? " and more" : "");
}

std::optional<std::size_t> ColumnNames::find(const std::string& wanted, const std::string& file) const {
  for (int way = 0; way < kWaysToSpell; ++way) {
    const auto is_called = [&](const std::string& name) { return calls(name, wanted, way); };
    const auto count = std::ranges::count_if(names, is_called);
    if (count > 1)
      fail_at(file, heading->line, "several columns are called {}; give the number of one", in_quotes(wanted));
    if (count == 1) return static_cast<std::size_t>(std::ranges::find_if(names, is_called) - names.begin());
  }
  for (std::size_t c = 0; c < names.size(); ++c) {
    if (std::to_string(c + 1) == trim(wanted)) return c;
  }
  return std::nullopt;
}

ColumnNames name_columns(const tables::Table& table, const Block& block, const std::string& wanted) {
  ColumnNames result{.heading = find_names(table, block, wanted)};
  const std::size_t named = result.heading != nullptr ? result.heading->cells.size() : 0;
  result.names.resize(std::max(block.columns.size(), named));
  result.titles.resize(result.names.size());
  result.mismatch = tables::find_mismatch(table, block, result.heading);
  if (result.heading == nullptr) return result;
  std::ranges::copy(result.heading->cells, result.names.begin());
  bool has_units = false;
  for (const Heading& other : block.headings) {
    if (&other == result.heading) continue;
    if (&other > result.heading && !has_units && is_units(other, block)) {
      add_units(table, other, result);
      has_units = true;
    } else if (!other.recut && other.comment == result.heading->comment &&
               other.line + kMostLinesToTitle >= result.heading->line) {
      for (std::size_t c = 0; c < result.titles.size(); ++c) {
        if (!other.cell(c).empty()) result.titles[c].append(result.titles[c].empty() ? "" : " ").append(other.cell(c));
      }
    }
  }
  return result;
}

void require_match(const tables::Table& table, const ColumnNames& names, const Phrase& options) {
  if (!names.mismatch) return;
  const tables::Mismatch& mismatch = *names.mismatch;
  advise_at(table.file, mismatch.line, "{}{}", mismatch.text,
            mismatch.in_header
                ? phrase("; mend it, or add {} {} and give {} by number", option::kSkipRows, mismatch.line, options)
                : Phrase());
}

}  // namespace manysuns::readers
