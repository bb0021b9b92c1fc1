#include "files/tables/packed_lists.h"

#include <algorithm>
#include <cmath>

#include "files/tables/bounds.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::tables {
namespace {

/// Empty for an empty field, and nothing for one with text in it.
std::optional<std::vector<double>> numbers_in_list(std::string_view field) {
  field.remove_prefix(std::min(field.find_first_not_of("[{( "), field.size()));
  field = field.substr(0, field.find_last_not_of("]}) ;|,") + 1);
  std::vector<double> numbers;
  if (field.empty()) return numbers;
  const auto has = [&](std::string_view mark) { return field.find(mark) != std::string_view::npos; };
  const std::size_t sure_mark = field.find_first_of(";|");
  // Between spaces, a comma with no space behind it is a decimal mark.
  const char mark = sure_mark != std::string_view::npos ? field[sure_mark] : (has(", ") || !has(" ") ? ',' : ' ');
  std::vector<std::string_view> items;
  split_fields(field, mark, items);
  for (const std::string_view item : items) {
    const char decimal_mark = item.find(',') != std::string_view::npos ? ',' : '.';
    if (read_field(item, decimal_mark, numbers.emplace_back()) == FieldKind::kText) return std::nullopt;
  }
  return numbers;
}

void append_values(const std::vector<double>& values, Column& column) {
  column.values.insert(column.values.end(), values.begin(), values.end());
  column.numbers += static_cast<std::size_t>(std::ranges::count_if(values, [](double x) { return !std::isnan(x); }));
}

}  // namespace

bool is_packed_list(std::string_view field) {
  constexpr std::size_t kLeastNumbers = 8;
  if (field.size() < 2 * kLeastNumbers - 1) return false;
  const auto numbers = numbers_in_list(field);
  return numbers && numbers->size() >= kLeastNumbers;
}

Block unpack_lists(const Table& table, const Block& block, const std::vector<std::size_t>& lists,
                   const std::vector<std::size_t>& repeated) {
  Block unpacked{.headings = block.headings, .columns = std::vector<Column>(block.columns.size()), .keys = lists};
  table.for_each_row(block, block.rows(), [&](std::size_t row, const Grid& grid) {
    const std::size_t line = grid.place().line;
    std::size_t count = 0;
    for (const std::size_t c : lists) {
      const auto numbers = numbers_in_list(grid.field(c));
      if (!numbers) fail_at(table.file, line, "{} in column {} is no list of numbers", in_quotes(grid.field(c)), c + 1);
      if (c != lists.front() && numbers->size() != count) {
        fail_at(table.file, line, "the list of numbers in column {} has {}, and that in column {} has {}",
                lists.front() + 1, count, c + 1, numbers->size());
      }
      count = numbers->size();
      append_values(*numbers, unpacked.columns[c]);
    }
    const std::size_t first = unpacked.rows();
    if (first + count > kMostRows || (first + count) * (lists.size() + repeated.size()) > kMostFields)
      fail_at(table.file, line, "the table passes the limit of {} rows or {} fields", kMostRows, kMostFields);
    for (const std::size_t c : repeated) {
      Column& column = unpacked.columns[c];
      append_values(std::vector(count, block.columns[c][row]), column);
      if (grid.kind(c) == FieldKind::kText) column.texts += count;
      column.first_text = block.columns[c].first_text;
    }
    unpacked.lines.resize(first + count, static_cast<std::uint32_t>(line));
    if (count > 0) unpacked.sections.push_back({first, first + count, grid.place(), grid.after()});
  });
  return unpacked;
}

}  // namespace manysuns::tables
