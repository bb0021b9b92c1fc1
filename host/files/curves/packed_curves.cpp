#include "files/curves/packed_curves.h"

#include <algorithm>

#include "files/curves/column_labels.h"
#include "files/curves/roles.h"
#include "files/tables/packed_lists.h"

namespace manysuns::readers {
namespace {

bool holds_lists(const tables::Column& column) { return tables::is_packed_list(column.first_text.text); }

bool describes_a_curve(Quantity quantity) {
  return quantity == Quantity::kLight || quantity == Quantity::kTemperature || quantity == Quantity::kArea ||
         quantity == Quantity::kDevice || quantity == Quantity::kCurve || quantity == Quantity::kDirection ||
         quantity == Quantity::kExternalResistor;
}

void unpack_block(const tables::Table& table, tables::Block& block, const ReadOptions& options) {
  const ColumnNames names = name_columns(table, block);
  if (names.mismatch) return;
  const auto is_picked = [&](const std::vector<std::string>& wanted, std::size_t column) {
    return std::ranges::any_of(wanted, [&](const std::string& name) { return names.find(name, table.file) == column; });
  };
  std::vector<std::size_t> lists;
  std::vector<std::size_t> repeated;
  bool has_voltage = false;
  bool has_current = false;
  for (std::size_t c = 0; c < block.columns.size(); ++c) {
    const Label label = label_of_column(block, names, c);
    if (!holds_lists(block.columns[c])) {
      if (describes_a_curve(label.quantity) || (!options.light_column.empty() && is_picked({options.light_column}, c)))
        repeated.push_back(c);
      continue;
    }
    const bool voltage = label.quantity == Quantity::kVoltage || is_picked(options.voltage_columns, c);
    const bool current = label.is_current() || is_picked(options.current_columns, c);
    if (voltage || current) lists.push_back(c);
    has_voltage = has_voltage || voltage;
    has_current = has_current || current;
  }
  if (has_voltage && has_current) block = tables::unpack_lists(table, block, lists, repeated);
}

}  // namespace

void unpack_curves(tables::Table& table, const ReadOptions& options) {
  for (tables::Block& block : table.blocks) {
    if (std::ranges::count_if(block.columns, holds_lists) > 1) unpack_block(table, block, options);
  }
}

void refuse_packed_lists(const tables::Table& table, const tables::Block& block, const ColumnNames& names) {
  const auto packed = std::ranges::find_if(block.columns, holds_lists);
  if (packed == block.columns.end()) return;
  advise_at(table.file, packed->first_text.line,
            "column {} holds a list of numbers in each row. If two such columns are a curve, name them with {}",
            names.describe(static_cast<std::size_t>(packed - block.columns.begin())), column_options());
}

}  // namespace manysuns::readers
