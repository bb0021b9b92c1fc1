// Any lab's text table, as blocks of numbers under their headings. What they mean is for its users to decide, and so
// is whether a flaw matters: text among numbers is an error only in a column that someone asks for.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "files/tables/fields.h"
#include "files/tables/grid.h"
#include "files/tables/source.h"

namespace manysuns::tables {

/// A smaller block is as likely a table of limits, settings or results.
inline constexpr std::size_t kLeastRowsOfData = 5;

/// Line zero stands for none.
struct TextAt {
  std::size_t line = 0;
  std::string text;
};

struct Column {
  /// NaN where there is no number. It ends with the last number.
  std::vector<double> values;
  std::size_t numbers = 0;
  std::size_t texts = 0;
  /// Texts that are numbers run together, such as "5;1". They show a wrong delimiter.
  std::size_t scraps = 0;
  TextAt first_text;

  [[nodiscard]] double operator[](std::size_t row) const {
    return row < values.size() ? values[row] : std::numeric_limits<double>::quiet_NaN();
  }
};

/// A line above the rows, cut so that each cell stands over its column. It may hold names, units or titles.
struct Heading {
  std::size_t line = 0;
  std::vector<std::string> cells;
  bool comment = false;
  /// It has no numbers, and words over most of the columns that have.
  bool all_words = false;
  /// It had to be cut in another way than the rows.
  bool recut = false;
  /// It has no cell for the first column, which counts the rows. R and pandas write that.
  bool lacks_first = false;

  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < cells.size() ? std::string_view(cells[column]) : std::string_view();
  }
};

/// Rows with nothing but blank lines between them.
struct Section {
  std::size_t first_row = 0;
  std::size_t end_row = 0;
  Place begin;
  Place end;
  /// Text between this and the section before, which is neither a comment nor comes with the header again.
  TextAt interruption;
};

/// Rows of one shape under one header.
struct Block {
  /// From the top down.
  std::vector<Heading> headings;
  std::vector<Column> columns;
  std::vector<Section> sections;
  /// Of each row.
  std::vector<std::uint32_t> lines;
  /// The columns in which its first rows hold numbers. If the block ends early, some may lie past `columns`.
  std::vector<std::size_t> keys;
  struct ShortRow {
    std::uint32_t row = 0;
    std::uint32_t width = 0;
  };
  /// Those that end before the last of `keys`.
  std::vector<ShortRow> short_rows;

  [[nodiscard]] std::size_t rows() const { return lines.size(); }
  [[nodiscard]] std::size_t numbers() const;
  /// The lowest heading that is all words, or none.
  [[nodiscard]] const Heading* header() const;
};

struct Table {
  /// With the sheet, where the workbook has several.
  std::string file;
  std::string text;
  Dialect dialect;
  std::vector<Block> blocks;
  /// The rows stood on one line, as a source meter sends its buffer.
  bool from_one_line = false;

  [[nodiscard]] Grid grid() const { return {text, file, dialect}; }
  /// Calls `visit(row, grid)` for the first `most` rows of the block, to get at their text.
  void for_each_row(const Block& block, std::size_t most,
                    const std::function<void(std::size_t, const Grid&)>& visit) const;
  /// The block with the most numbers. Throws where there is none.
  [[nodiscard]] const Block& largest_block() const;
};

/// What the user states of a file's layout.
struct LayoutOptions {
  /// A name, or a number from 1. Empty for every sheet that is not hidden.
  std::string sheet;
  std::size_t skip_rows = 0;
  std::optional<char> decimal_mark;
  /// A space stands for any run of spaces and tabs.
  std::optional<char> delimiter;
};

/// Throws only past a limit.
Table read_table(Sheet sheet, const std::string& file, const LayoutOptions& options = {});

struct Mismatch {
  std::size_t line = 0;
  /// The fault is in the names or their units, and not in one row.
  bool in_header = false;
  std::string text;
};

/// Why the heading cannot name the columns of these rows, if it cannot. Without one, the rows must match each other.
std::optional<Mismatch> find_mismatch(const Table& table, const Block& block, const Heading* heading);

/// Throws where the column holds text. `name` is for the message.
void require_numbers(const Table& table, const Column& column, std::string_view name);

}  // namespace manysuns::tables
