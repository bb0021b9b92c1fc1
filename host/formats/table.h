// Any lab's text table, as numbers in named columns. What the columns mean is for its users to decide.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/fields.h"

namespace manysuns {

inline constexpr std::size_t kMostFileBytes = std::size_t{1} << 30U;
inline constexpr std::size_t kMostLineBytes = 64 << 10;
inline constexpr std::size_t kMostColumns = 2048;
inline constexpr std::size_t kMostRows = 20'000'000;
inline constexpr std::size_t kMostFields = 100'000'000;
inline constexpr std::size_t kMostPreambleLines = 5000;

struct TextLine {
  std::size_t number = 0;
  std::string text;
};

struct Column {
  /// As written, with the unit from a row of units added in brackets. Empty where there is no header.
  std::string name;
  /// What stands above the name, such as the title of one of several curves.
  std::string title;
  bool numeric = false;
  /// Of a column of text: its first field that is no number, and whether there are numbers too.
  TextLine first_text;
  bool has_numbers = false;
  /// NaN where a value is missing. In a column of text, each distinct text has a number of its own.
  std::vector<double> values;
};

struct Table {
  std::string file;
  Dialect dialect;
  /// The lines above the header, and the comments.
  std::vector<TextLine> preamble;
  /// Zero where there is none.
  std::size_t header_line = 0;
  std::vector<Column> columns;
  /// Of each row.
  std::vector<std::uint32_t> line_numbers;
  /// The first row that ends before the last column of numbers, or zero.
  std::size_t first_short_line = 0;
  /// The first line of text below the rows, or zero.
  std::size_t footer_line = 0;
};

/// Cuts the first line off `text`. Throws, naming it as line `number` of the file, where it is past the limit.
std::string_view take_bounded_line(std::string_view& text, std::string_view file, std::size_t number);

/// Gives the index of a column, from a table that has its header but no rows yet.
using ColumnPicker = std::function<std::size_t(const Table&)>;

/// `text` comes from `decode_text`. Throws, naming the line, where a row among the data cannot be read. With `only`,
/// all other columns may mix numbers and text.
Table read_table(std::string_view text, const std::string& file, const ColumnPicker& only = {});

}  // namespace manysuns
