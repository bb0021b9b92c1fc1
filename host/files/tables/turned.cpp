#include "files/tables/turned.h"

#include <algorithm>
#include <cmath>

#include "files/tables/bounds.h"

namespace manysuns::tables {
namespace {

/// What stands before `first_field` goes into `name`.
Column column_of(const Grid& row, std::size_t first_field, std::string& name) {
  std::size_t field = 0;
  // Spaces cut a name into as many fields as it has words.
  for (; row.dialect().delimiter == ' ' ? row.kind(field) == FieldKind::kText : field < first_field; ++field) {
    if (!row.field(field).empty()) name.append(name.empty() ? "" : " ").append(row.field(field));
  }
  Column column;
  for (; field < row.width(); ++field) {
    const FieldKind kind = row.kind(field);
    column.values.push_back(kind == FieldKind::kNumber ? row.value(field) : NAN);
    if (kind == FieldKind::kNumber) ++column.numbers;
    if (kind == FieldKind::kText && column.texts++ == 0)
      column.first_text = {row.place().line, std::string(row.field(field))};
  }
  while (!column.values.empty() && std::isnan(column.values.back())) column.values.pop_back();
  return column;
}

}  // namespace

std::optional<Block> turn_table(const Table& table) {
  constexpr std::size_t kLeastNumbers = 4;
  Block block;
  Heading names{.all_words = true};
  Section section;
  std::size_t first_field = kMostColumns;
  Grid row = table.grid();
  const auto is_list = [&] { return row.kind() != RowKind::kComment && row.numbers() >= kLeastNumbers; };
  // All lists begin in the same field, so that a missing first value keeps its place.
  for (std::size_t lists = 0; row.next();) {
    if (!is_list()) continue;
    if (++lists > kMostColumns) return std::nullopt;
    std::size_t field = 0;
    while (row.kind(field) != FieldKind::kNumber) ++field;
    first_field = std::min(first_field, field);
  }
  for (row.seek({}); row.next();) {
    if (!is_list()) continue;
    if (block.columns.empty()) section.begin = row.place();
    section.end = row.after();
    const Column& column = block.columns.emplace_back(column_of(row, first_field, names.cells.emplace_back()));
    section.end_row = std::max(section.end_row, column.values.size());
  }
  if (section.end_row <= block.columns.size()) return std::nullopt;
  names.line = section.begin.line;
  if (!std::ranges::all_of(names.cells, &std::string::empty)) block.headings.push_back(std::move(names));
  block.lines.assign(section.end_row, static_cast<std::uint32_t>(section.begin.line));
  block.sections.push_back(std::move(section));
  return block;
}

}  // namespace manysuns::tables
