#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <vector>

#include "files/curves/conditions.h"
#include "files/curves/roles.h"
#include "files/curves/scales.h"
#include "files/file_reading.h"

namespace manysuns::readers {

/// A column that tells curves apart, by numbers or by words.
struct KeyColumn {
  Quantity quantity = Quantity::kUnknown;
  std::string name;
  /// The distinct values, and for each row the index of its own, or `kNoKey`.
  std::vector<std::string> values;
  std::vector<std::uint16_t> of_row;
};
inline constexpr std::uint16_t kNoKey = UINT16_MAX;

/// A block that is to be read, with all that had to come from the table's text. The text can then go.
struct BlockView {
  const tables::Block* block = nullptr;
  Roles roles;
  /// One for each section. What a section does not state is carried on from those before.
  std::vector<Surroundings> surroundings;
  std::vector<KeyColumn> keys;
  /// The block has taken the roles of the one before, since its own heading is this stray text.
  tables::TextAt interruption;
  /// Its light, temperature and so on belong to one of several sections, and not to the whole file.
  bool one_of_several = false;
};

/// Fills in the surroundings and the keys. The views must be in the order of the text.
void read_text_of(const tables::Table& table, std::vector<BlockView>& views, bool turned, FileReading& reading);

/// What the readers of curves, flashes and series share.
class RowReader {
 public:
  /// All arguments must outlive this.
  RowReader(const tables::Table& own_table, const BlockView& own_view, const ReadOptions& own_options,
            FileReading& own_reading);

  /// Whether the row has all these values, of those columns that there are. Counts it as left out where it has not.
  bool is_complete(std::size_t row, std::initializer_list<const Scaled*> columns);
  void leave_out(std::size_t row);
  /// The factor that makes a current of this column, and the area that it stands for.
  double to_amperes(const Scaled& current, const Role& role, std::optional<double> area_cm2);
  /// Warns of the rows that were left out.
  void finish();

  [[nodiscard]] std::size_t line_of(std::size_t row) const { return block.lines[row]; }

  const tables::Table& table;
  const BlockView& view;
  const tables::Block& block;
  const Roles& roles;
  const ReadOptions& options;
  FileReading& reading;
  Scales scales;

 private:
  std::size_t left_out_ = 0;
  std::size_t first_left_out_line_ = 0;
};

}  // namespace manysuns::readers
