#include "files/curves/column_labels.h"

#include <algorithm>
#include <cmath>

namespace manysuns::readers {
namespace {

/// A source meter's buffer has "Reading, Unit", with "Amp DC" in the rows.
void add_unit_beside(const tables::Block& block, const std::vector<std::string>& names, std::size_t column,
                     Label& label) {
  for (const std::size_t beside : {column + 1, column - 1}) {
    const bool ours = has_word("reading value source wert", fold(names[column])) ||
                      (beside > column && label.quantity != Quantity::kUnknown);
    if (label.unit || !ours || beside >= block.columns.size() || !has_word("unit units einheit", fold(names[beside])))
      continue;
    const Label lone = read_label(block.columns[beside].first_text.text);
    label.unit = lone.unit;
    if (label.quantity == Quantity::kUnknown && lone.unit) label = lone;
  }
}

/// A clock starts near zero and moves with each row. A thermometer in °C or K does neither, unless it drifts.
bool holds_temperatures(const tables::Column& column) {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  std::size_t rises = 0;
  for (std::size_t row = 0; row < column.values.size(); ++row) {
    low = std::fmin(low, column[row]);
    high = std::fmax(high, column[row]);
    if (row > 0 && column[row] > column[row - 1]) ++rises;
  }
  const bool drifts = high - low < 10 && ((low >= 15 && high <= 90) || (low >= 280 && high <= 370));
  return column.texts == 0 && low > -100 && high < 450 && high > 5 && (4 * rises < 3 * column.numbers || drifts) &&
         !(low == 0 && column[0] == 0);
}

}  // namespace

Label label_of_column(const tables::Block& block, const ColumnNames& names, std::size_t column) {
  const std::string& name = names.names[column];
  if (name.empty()) return {};
  Label label = read_label(name);
  add_unit_beside(block, names.names, column, label);
  // "T", "lightT" and "Tc" may as well be times.
  const bool lone_t = label.quantity == Quantity::kTime && name.find('T') != std::string::npos &&
                      fold(name).find("time") == std::string::npos;
  if ((lone_t || has_word("Tc Tm T_c T_m", name)) && label.unknown_unit.empty() &&
      (!label.unit || label.unit->dimension == Dimension::kTemperature) && holds_temperatures(block.columns[column])) {
    label.quantity = Quantity::kTemperature;
    label.plainness = Plainness::kExtra;
  }
  if (const std::string& title = names.titles[column]; !title.empty()) {
    const Label above = read_label(title);
    const bool repeats = above.quantity == label.quantity;
    if (repeats && !label.unit) label.unit = above.unit;
    label.tag.add(repeats ? above.tag : read_tag(title));
  }
  return label;
}

}  // namespace manysuns::readers
