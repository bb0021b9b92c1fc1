#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/reading.h"
#include "formats/table.h"
#include "formats/units.h"

namespace manysuns {

/// A column with what its name says.
struct Source {
  const Column* column = nullptr;
  std::size_t index = 0;
  Label label;
  /// To the analysis's units.
  double factor = 1;

  [[nodiscard]] double operator[](std::size_t row) const { return column->values[row] * factor; }
  [[nodiscard]] std::string name() const;
};

/// Finds the columns of a table by their quantity, and settles their units. It notes both in `reading`, whose area
/// must be set. All arguments must outlive this.
class TableColumns {
 public:
  TableColumns(const Table& table, const ReadOptions& options, FileReading& reading);

  /// The columns of these quantities, still without their units. Plain names push out those with more words, such as
  /// "voltage set".
  [[nodiscard]] std::vector<Source> all_of(std::initializer_list<Quantity> quantities) const;
  /// With its unit. Throws where there are two, or where its numbers are spoilt by text.
  std::optional<Source> one_of(std::initializer_list<Quantity> quantities);
  Source with_unit(Source source);

  [[noreturn]] void refuse_columns(std::string_view missing) const;
  /// Or that of the first row, where there is no header.
  [[nodiscard]] std::size_t header_line() const {
    return table_.header_line != 0 ? table_.header_line : table_.line_numbers.front();
  }

 private:
  [[noreturn]] void refuse_text(const Column& column) const;
  /// Without its column, a quantity would go missing unseen, and the results would change.
  void report_text_columns(std::initializer_list<Quantity> quantities);
  /// The unit of a column that names none.
  [[nodiscard]] std::optional<Unit> unstated_unit(const Source& source) const;

  const Table& table_;
  const ReadOptions& options_;
  FileReading& reading_;
  std::vector<Source> sources_;
};

}  // namespace manysuns
