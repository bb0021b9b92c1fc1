#include "files/tables/table.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "files/tables/advice.h"
#include "files/tables/blocks.h"
#include "files/tables/dialect.h"
#include "files/tables/quoted_lines.h"
#include "files/tables/words.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::tables {
namespace {

/// The lines stay, empty, so that their numbers hold.
void empty_first_lines(std::string& text, std::size_t count) {
  std::string_view rest = text;
  std::size_t lines = 0;
  for (; lines < count && !rest.empty(); ++lines) take_line(rest);
  text.replace(0, text.size() - rest.size(), lines, '\n');
}

/// Many programs leave off the last field of a row where it is empty, and a remark usually is.
bool names_a_remark(std::string_view name) {
  return name.empty() ||
         has_any_word(
             "comment comments remark remarks note notes bemerkung bemerkungen kommentar kommentare status "
             "error errors errorcode statuscode flag flags",
             words_of(name));
}

std::size_t filled(const Column& column) { return column.numbers + column.texts; }

/// Behind the last cell that is not empty.
std::size_t names_end(const Heading& heading) {
  std::size_t end = heading.cells.size();
  while (end > 0 && heading.cells[end - 1].empty()) --end;
  return end;
}

std::size_t first_number_row(const Column& column) {
  return static_cast<std::size_t>(std::ranges::find_if(column.values, [](double x) { return !std::isnan(x); }) -
                                  column.values.begin());
}

/// The first column behind the table's last, whose numbers show that a row has too many fields. Notes beside a table
/// begin with a gap or with a word.
std::size_t first_surplus_column(const Table& table, const Block& block, const Heading* heading) {
  if (heading == nullptr) return block.keys.back() + 1;
  const std::size_t named = names_end(*heading);
  // The header's empty last cell only mirrors the rows'.
  if (named < heading->cells.size() && heading->cells.size() < block.columns.size() &&
      filled(block.columns.back()) == 0)
    return named;
  // Under a cell that was left empty, a whole column is no slip. A stray number may be half of one with a comma.
  const bool whole = named < block.columns.size() && block.columns[named].numbers == block.rows();
  return whole || table.dialect.delimiter != ',' ? heading->cells.size() : named;
}

}  // namespace

std::size_t Block::numbers() const {
  std::size_t count = 0;
  for (const Column& column : columns) count += column.numbers;
  return count;
}

const Heading* Block::header() const {
  const Heading* lowest = nullptr;
  for (const Heading& heading : headings) {
    if (heading.all_words) lowest = &heading;
  }
  return lowest;
}

void Table::for_each_row(const Block& block, std::size_t most,
                         const std::function<void(std::size_t, const Grid&)>& visit) const {
  Grid rows = grid();
  for (const Section& section : block.sections) {
    rows.seek(section.begin);
    const std::size_t end = std::min(section.end_row, most);
    for (std::size_t row = section.first_row; row < end && rows.next();) {
      // A line of packed lists makes many rows.
      while (row < end && rows.place().line == block.lines[row]) visit(row++, rows);
    }
  }
}

const Block& Table::largest_block() const {
  if (blocks.empty()) fail("{}: it holds no rows of numbers", file);
  return *std::ranges::max_element(blocks, {}, &Block::numbers);
}

Table read_table(Sheet sheet, const std::string& file, const LayoutOptions& options) {
  Table table{.file = file, .text = std::move(sheet.text)};
  if (auto joined = join_quoted_lines(table.text)) table.text = std::move(*joined);
  empty_first_lines(table.text, options.skip_rows);
  table.dialect = choose_dialect(table.text, file, sheet.cells, options);
  table.blocks = find_blocks(table.text, file, table.dialect);
  return table;
}

std::optional<Mismatch> find_mismatch(const Table& table, const Block& block, const Heading* heading) {
  if (table.dialect.cells || block.keys.empty()) return std::nullopt;
  const std::size_t width = block.columns.size();
  if (heading != nullptr && heading->cells.size() > width) {
    const auto surplus = std::span(heading->cells).subspan(width);
    // Where header and rows both end in a delimiter, a name too many stands over the rows' empty last field.
    const std::size_t last = names_end(*heading) - 1;
    const bool over_nothing = last < width && filled(block.columns[last]) == 0 && !names_a_remark(heading->cells[last]);
    if (over_nothing || !std::ranges::all_of(surplus, names_a_remark)) {
      const auto names = std::ranges::count_if(heading->cells, [](const std::string& cell) { return !cell.empty(); });
      return Mismatch{heading->line, true,
                      fmt::format("the header has {} names, but its rows have only {}", names,
                                  counted(over_nothing ? static_cast<std::size_t>(names) - 1 : width, "field"))};
    }
  }
  const std::size_t surplus = first_surplus_column(table, block, heading);
  if (surplus >= width) return std::nullopt;
  const Column& column = block.columns[surplus];
  const char* hint = table.dialect.delimiter == ',' ? "; a decimal comma needs another delimiter, or quotes" : "";
  constexpr std::size_t kRowsPerHole = 10;
  // Notes do not fill nearly every row. With a column that does, any of the names may be the one that is missing.
  const bool unnamed_column = std::ranges::any_of(std::span(block.columns).subspan(surplus), [&](const Column& other) {
    return filled(other) > 2 && filled(other) + 1 + block.rows() / kRowsPerHole >= block.rows();
  });
  if (heading != nullptr && (unnamed_column || column.numbers == block.rows())) {
    return Mismatch{
        heading->line, true,
        fmt::format("the header has {}, but its rows have {} fields{}", counted(surplus, "name"), width, hint)};
  }
  if (column.numbers == 0) return std::nullopt;
  return Mismatch{block.lines[first_number_row(column)], false,
                  fmt::format("the row has {} fields where the table has {}{}", width, surplus, hint)};
}

void require_numbers(const Table& table, const Column& column, std::string_view name) {
  if (column.texts == 0) return;
  const TextAt& first = column.first_text;
  const bool point = table.dialect.decimal_mark == '.';
  double value = 0;
  Phrase cause;
  if (may_be_thousands(first.text)) {
    cause = phrase("; if that marks thousands, add {} {}", option::kDecimalMark, point ? "point" : "comma");
  } else if (read_field(first.text, point ? ',' : '.', value) == FieldKind::kNumber) {
    cause = phrase("; the rest of the table uses another decimal mark");
  }
  advise_at(table.file, first.line, "{} in column {} is not a number{}", in_quotes(first.text), name, cause);
}

}  // namespace manysuns::tables
