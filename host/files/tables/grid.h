// Text as rows of fields. One row is in memory at a time, so a grid costs nothing beside its text.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "files/tables/fields.h"

namespace manysuns::tables {

/// Where a line begins.
struct Place {
  std::size_t offset = 0;
  std::size_t line = 1;
};

enum class RowKind : std::uint8_t {
  kBlank,
  /// Also a line of dashes or stars.
  kComment,
  /// "Area: 4", or a spreadsheet's "Mean". Its numbers belong to no column.
  kStatement,
  kWords,
  kNumbers,
};

/// Cuts the first line off `text`. Throws, naming it as line `number` of the file, where it is past the limit.
std::string_view take_bounded_line(std::string_view& text, std::string_view file, std::size_t number);

/// Whether the field is a word such as "Total", or "LSL", whose row holds no measurement.
bool names_a_summary(std::string_view field);

class Grid {
 public:
  /// The text and the file's name must outlive this.
  Grid(std::string_view text, std::string_view file, const Dialect& dialect)
      : text_(text), file_(file), dialect_(dialect) {}

  /// Moves to the next line, if there is one.
  bool next();
  /// `next` then reads the line that begins there.
  void seek(Place place) { after_ = place; }

  [[nodiscard]] const Dialect& dialect() const { return dialect_; }
  [[nodiscard]] Place place() const { return place_; }
  [[nodiscard]] Place after() const { return after_; }
  [[nodiscard]] std::string_view line() const { return line_; }
  [[nodiscard]] RowKind kind() const { return kind_; }
  [[nodiscard]] std::size_t width() const { return fields_.size(); }
  [[nodiscard]] std::size_t numbers() const { return numbers_; }

  // Past the row's end, fields are empty.
  [[nodiscard]] std::string_view field(std::size_t column) const { return column < width() ? fields_[column] : ""; }
  [[nodiscard]] FieldKind kind(std::size_t column) const {
    return column < width() ? cells_[column].kind : FieldKind::kMissing;
  }
  /// Only of a number.
  [[nodiscard]] double value(std::size_t column) const { return cells_[column].value; }
  /// The index of the first field that is not empty, or the width.
  [[nodiscard]] std::size_t first_filled() const;

 private:
  struct Cell {
    double value = 0;
    FieldKind kind = FieldKind::kMissing;
  };

  [[nodiscard]] RowKind classify() const;

  std::string_view text_;
  std::string_view file_;
  Dialect dialect_;
  Place place_;
  Place after_;
  std::string_view line_;
  RowKind kind_ = RowKind::kBlank;
  std::size_t numbers_ = 0;
  std::vector<std::string_view> fields_;
  std::vector<Cell> cells_;
};

}  // namespace manysuns::tables
