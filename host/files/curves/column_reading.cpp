#include "files/curves/column_reading.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "files/curves/column_names.h"
#include "files/curves/labels.h"
#include "files/diagnostic_kinds.h"
#include "files/tables/ending.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

using readers::ColumnNames;
using readers::diagnostic_of;
using tables::Block;
using tables::Table;

constexpr std::size_t kRowsJudgedForMark = 1000;
constexpr std::size_t kMostColumnWarnings = 20;

/// A block that has the columns, and where.
struct Part {
  const Block* block = nullptr;
  ColumnNames names;
  std::vector<std::size_t> columns;
  std::optional<std::size_t> subgroup_column;
};

bool is_number_from_one(std::string_view text) { return !text.empty() && std::ranges::all_of(text, tables::is_digit); }

std::optional<Part> find_part(const Table& table, const Block& block, const ColumnRequest& request) {
  const std::string& first = request.columns.front();
  Part part{&block, readers::name_columns(table, block, first)};
  for (const std::string& wanted : request.columns) {
    const auto column = part.names.find(wanted, table.file);
    if (!column) return std::nullopt;
    part.columns.push_back(*column);
  }
  if (request.subgroup_column.empty()) return part;
  part.subgroup_column = part.names.find(request.subgroup_column, table.file);
  if (!part.subgroup_column) return std::nullopt;
  return part;
}

/// Whether a block without the names is more rows of the part above it. Throws where text cuts the two apart.
bool carries_on(const Table& table, const Block& block, const Part& last) {
  // More lines than a footer has, whose first column has turned from numbers to words.
  constexpr std::size_t kLongestFooter = 8;
  const std::size_t column = last.columns.front();
  if (block.columns.size() != last.block->columns.size() || column >= block.columns.size() ||
      block.columns[column].numbers == 0)
    return false;
  const tables::Heading* heading = block.header();
  if (heading == nullptr || heading->comment || heading->recut)
    return block.rows() > kLongestFooter || block.keys == last.block->keys;
  const bool adjoins = heading->line == last.block->lines.back() + 1;
  const bool named = std::ranges::any_of(heading->cells, [](const std::string& cell) {
    const readers::Label label = readers::read_label(cell);
    return label.quantity != readers::Quantity::kUnknown && label.plainness == readers::Plainness::kPlain;
  });
  if (!adjoins || named || block.keys != last.block->keys) return false;
  fail_at(table.file, heading->line, "{} in column {} is not a number", in_quotes(heading->cell(column)),
          last.names.describe(column));
}

std::vector<Part> find_parts(const Table& table, const ColumnRequest& request) {
  std::vector<Part> parts;
  if (table.blocks.empty()) return parts;
  // Any list of settings has a second column, so a number means that of the largest block.
  const bool by_number = is_number_from_one(request.columns.front());
  const Block& largest = table.largest_block();
  const tables::Heading* main_header = largest.header();
  for (const Block& block : table.blocks) {
    const tables::Heading* header = block.header();
    const bool same_header = header != nullptr && main_header != nullptr && header->cells == main_header->cells;
    std::optional<Part> part =
        !by_number || &block == &largest || same_header ? find_part(table, block, request) : std::nullopt;
    if (part) {
      parts.push_back(std::move(*part));
    } else if (!parts.empty() && carries_on(table, block, parts.back())) {
      parts.push_back({&block, parts.back().names, parts.back().columns, parts.back().subgroup_column});
      parts.back().names.mismatch = tables::find_mismatch(table, block, parts.back().names.heading);
    }
  }
  if (parts.empty()) return parts;
  // A small table of limits or means may have the same name among others.
  const std::vector<std::string> names =
      std::ranges::max_element(parts, {}, [](const Part& p) { return p.block->rows(); })->names.names;
  std::erase_if(parts, [&](const Part& part) {
    return part.names.names != names && part.block->rows() < tables::kLeastRowsOfData;
  });
  return parts;
}

[[noreturn]] void refuse_missing(const Table& table, const ColumnRequest& request, bool among_sheets) {
  const ColumnNames names = readers::name_columns(table, table.largest_block(), request.columns.front());
  const auto missing =
      std::ranges::find_if(request.columns, [&](const std::string& name) { return !names.find(name, table.file); });
  advise("{}: there is no column {}; {}{}", table.file,
         in_quotes(missing != request.columns.end()
                       ? *missing
                       : (request.subgroup_column.empty() ? request.columns.front() : request.subgroup_column)),
         names.heading == nullptr
             ? phrase("the table has no header, so give a number from 1, or pass over lines with {}", option::kSkipRows)
             : phrase("there are {}", names.list()),
         among_sheets ? phrase(". {} picks another sheet", option::kSheet) : Phrase());
}

/// A row that ends early may only have left off its empty fields. If it has lost one before this column, the value
/// is another column's, and lies far from the rest.
void refuse_slipped_rows(const Table& table, const Block& block, std::size_t index) {
  if (block.short_rows.empty()) return;
  const tables::Column& column = block.columns[index];
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  auto short_row = block.short_rows.begin();
  for (std::size_t row = 0; row < block.rows(); ++row) {
    if (short_row != block.short_rows.end() && short_row->row == row) {
      ++short_row;
      continue;
    }
    low = std::fmin(low, column[row]);
    high = std::fmax(high, column[row]);
  }
  for (const Block::ShortRow& row : block.short_rows) {
    const double value = column[row.row];
    const bool cut_off = row.row + 1 == block.rows() && row.width <= index + 1;
    const bool near = value >= low - (high - low) && value <= high + (high - low);
    if (cut_off || table.dialect.delimiter == ' ' || !(near || (std::isnan(value) && row.width == index)))
      fail_at(table.file, block.lines[row.row], "the row has too few fields");
  }
}

/// Text between the rows is passed over where it leaves the column alone, as a tray's title or its mean does.
void check_interruptions(const Table& table, const Part& part, std::vector<Diagnostic>& warnings) {
  bool warned = false;
  for (const tables::Section& section : part.block->sections) {
    const tables::TextAt& text = section.interruption;
    if (text.line == 0) continue;
    tables::Grid row(text.text, table.file, table.dialect);
    row.next();
    const std::size_t column = part.columns.front();
    // Between spaces, a row that lacks this very value is one field short.
    const bool lacks_it = row.width() > 2 && row.width() + 1 == part.block->columns.size() && row.numbers() > 0;
    if (row.kind() != tables::RowKind::kStatement && (!row.field(column).empty() || lacks_it)) {
      fail_at(table.file, text.line, "{} stands among the rows of column {}; remove it, or begin its line with #",
              in_quotes(text.text), part.names.describe(column));
    }
    if (!std::exchange(warned, true)) warnings.push_back(diagnostic_of(readers::kinds::kTextBetweenRows, text.line));
  }
}

/// It may be a unit or a number, in a script that is not known here.
bool is_foreign(std::string_view cell) {
  return !cell.empty() && readers::fold(cell).empty() &&
         std::ranges::any_of(cell, [](char c) { return (c & 0x80) != 0; }) && !readers::has_word("° ‰ — –", cell);
}

/// Headings below the names that are no units are more likely a first row with text in it.
void check_top(const Table& table, const Part& part, std::vector<Diagnostic>& warnings) {
  const tables::Heading* names = part.names.heading;
  if (names == nullptr) return;
  if (names->lacks_first) warnings.push_back(diagnostic_of(readers::kinds::kHeaderLacksName));
  for (const tables::Heading& heading : part.block->headings) {
    const std::string_view cell = heading.cell(part.columns.front());
    if (heading.line <= names->line || heading.comment || heading.recut ||
        (readers::looks_like_unit(cell) && !is_foreign(cell)))
      continue;
    warnings.push_back(diagnostic_of(readers::kinds::kValueTakenForHeader, table.file, heading.line, in_quotes(cell)));
  }
}

/// Empty lines that all fall between subgroups only set those apart. Any others stand for missing values.
bool blank_lines_are_values(const Block& block, std::size_t subgroup) {
  if (block.columns.size() != 1 || block.sections.size() != 1 || subgroup == 1) return false;
  std::size_t gaps = 0;
  std::size_t within_subgroups = 0;
  for (std::size_t row = 1; row < block.rows(); ++row) {
    if (block.lines[row] == block.lines[row - 1] + 1) continue;
    ++gaps;
    if (row % subgroup != 0) ++within_subgroups;
  }
  const std::size_t lines = block.lines.back() - block.lines.front() + 1;
  if (lines > 2 * block.rows() - 2 || gaps == 0) return false;
  return block.rows() % subgroup != 0 && (within_subgroups > 0 || lines % subgroup == 0);
}

void append(const Table& table, const Part& part, const ColumnRequest& request, ColumnReading& reading) {
  const Block& block = *part.block;
  readers::require_match(table, part.names, phrase("--column"));
  check_top(table, part, reading.diagnostics);
  check_interruptions(table, part, reading.diagnostics);
  const bool keeps_blanks = !part.subgroup_column && blank_lines_are_values(block, request.subgroup);
  for (std::size_t i = 0; i < part.columns.size(); ++i) {
    const std::size_t index = part.columns[i];
    std::vector<double>& values = reading.columns[i];
    if (index >= block.columns.size()) {
      values.resize(values.size() + block.rows(), NAN);
      continue;
    }
    const tables::Column& column = block.columns[index];
    tables::require_numbers(table, column, part.names.describe(index));
    refuse_slipped_rows(table, block, index);
    if (values.empty()) values.reserve(block.rows());
    for (std::size_t row = 0; row < block.rows(); ++row) {
      if (keeps_blanks && row > 0) values.resize(values.size() + block.lines[row] - block.lines[row - 1] - 1, NAN);
      values.push_back(column[row]);
    }
  }
}

/// People name a subgroup in its first row only, so a row without a name belongs to the subgroup above it.
std::vector<std::size_t> read_subgroups(const Table& table, const std::vector<Part>& parts) {
  std::vector<std::size_t> subgroups;
  std::map<std::string, std::size_t, std::less<>> index_of;
  for (const Part& part : parts) {
    const std::size_t column = part.subgroup_column.value_or(0);
    table.for_each_row(*part.block, part.block->rows(), [&](std::size_t, const tables::Grid& row) {
      const std::string_view name = row.field(column);
      if (name.empty() && subgroups.empty())
        fail_at(table.file, row.place().line, "column {} names no subgroup", part.names.describe(column));
      subgroups.push_back(name.empty() ? subgroups.back()
                                       : index_of.try_emplace(std::string(name), index_of.size()).first->second);
    });
  }
  return subgroups;
}

void report_the_rest(const Table& table, const std::vector<Part>& parts, std::vector<Diagnostic>& warnings) {
  for (std::size_t i = 1; i < parts.size(); ++i) {
    if (parts[i].block == parts[i - 1].block + 1) continue;
    warnings.push_back(diagnostic_of(readers::kinds::kTablesBetweenRows, (parts[i - 1].block + 1)->lines.front()));
    break;
  }
  tables::Grid row = table.grid();
  for (row.seek(parts.back().block->sections.back().end); row.next();) {
    if (row.kind() == tables::RowKind::kBlank || row.kind() == tables::RowKind::kComment) continue;
    return warnings.push_back(diagnostic_of(readers::kinds::kFooterOfColumn, row.place().line));
  }
}

/// Other columns may have outvoted this one on the decimal mark.
bool wants_other_mark(const Table& table, const Part& part) {
  const std::size_t index = part.columns.front();
  if (index >= part.block->columns.size()) return false;
  const tables::Column& column = part.block->columns[index];
  if (column.texts <= column.numbers || !tables::number_with_either_mark(column.first_text.text)) return false;
  bool sure = false;
  bool mixed = false;
  table.for_each_row(*part.block, kRowsJudgedForMark, [&](std::size_t, const tables::Grid& row) {
    const std::string_view field = row.field(index);
    sure = sure || (row.kind(index) == tables::FieldKind::kText && !tables::may_be_thousands(field));
    mixed = mixed || field.find(table.dialect.decimal_mark) != std::string_view::npos;
  });
  return sure && !mixed;
}

}  // namespace

ColumnReading read_columns(tables::SourceText source, const ColumnRequest& request) {
  std::vector<Table> sheets;
  for (tables::Sheet& sheet : source.sheets) {
    const std::string name = source.name_of(sheet);
    sheets.push_back(tables::read_table(std::move(sheet), name, request.layout));
  }
  const auto worth = [&](const Table& table) {
    std::size_t rows = 0;
    for (const Part& part : find_parts(table, request)) rows += part.block->rows();
    return std::pair(rows, table.blocks.empty() ? 0 : table.largest_block().numbers());
  };
  Table& table = sheets.size() == 1 ? sheets.front() : *std::ranges::max_element(sheets, {}, worth);
  std::vector<Part> parts = find_parts(table, request);
  if (!parts.empty() && !request.layout.decimal_mark && wants_other_mark(table, parts.front())) {
    const char other = table.dialect.decimal_mark == '.' ? ',' : '.';
    table = tables::read_table({.text = std::move(table.text), .cells = table.dialect.cells}, std::string(table.file),
                               {.decimal_mark = other});
    parts = find_parts(table, request);
  }
  if (parts.empty()) refuse_missing(table, request, sheets.size() > 1);

  ColumnReading reading{.columns = std::vector<std::vector<double>>(request.columns.size())};
  for (const Part& part : parts) append(table, part, request, reading);
  reading.diagnostics.resize(std::min<std::size_t>(reading.diagnostics.size(), kMostColumnWarnings));
  for (std::size_t i = 0; i < request.columns.size(); ++i) {
    if (std::ranges::all_of(reading.columns[i], [](double value) { return std::isnan(value); }))
      fail("{}: column {} holds no numbers", table.file, in_quotes(request.columns[i]));
  }
  if (!request.subgroup_column.empty()) reading.subgroups = read_subgroups(table, parts);
  report_the_rest(table, parts, reading.diagnostics);
  if (const auto cut = tables::find_cut_number(table.text, table.dialect.delimiter); cut && cut->sure)
    reading.diagnostics.push_back(diagnostic_of(readers::kinds::kEndsWithinNumber, in_quotes(cut->text), cut->line));
  const auto has_it = [&](const Table& other) { return &other != &table && worth(other).first > 2; };
  if (const auto others = std::ranges::count_if(sheets, has_it); others > 0) {
    reading.diagnostics.push_back(diagnostic_of(
        others == 1 ? readers::kinds::kColumnInAnotherSheet : readers::kinds::kColumnInOtherSheets, table.file));
  }
  return reading;
}

}  // namespace manysuns
