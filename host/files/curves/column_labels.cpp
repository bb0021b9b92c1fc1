#include "files/curves/column_labels.h"

#include <algorithm>
#include <cmath>
#include <utility>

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
  constexpr double kWidestDriftK = 10;
  constexpr std::pair kUsualC{15.0, 90.0};
  constexpr std::pair kUsualK{280.0, 370.0};
  // In either unit.
  constexpr std::pair kPossible{-100.0, 450.0};
  // Smaller numbers are more likely the seconds of a short sweep.
  constexpr double kLongestClock = 5;
  // Of the rows.
  constexpr double kRisesOfClock = 0.75;
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  std::size_t rises = 0;
  for (std::size_t row = 0; row < column.values.size(); ++row) {
    low = std::fmin(low, column[row]);
    high = std::fmax(high, column[row]);
    if (row > 0 && column[row] > column[row - 1]) ++rises;
  }
  const auto lies_within = [&](std::pair<double, double> range) { return low >= range.first && high <= range.second; };
  const bool drifts = high - low < kWidestDriftK && (lies_within(kUsualC) || lies_within(kUsualK));
  return column.texts == 0 && lies_within(kPossible) && high > kLongestClock &&
         (static_cast<double>(rises) < kRisesOfClock * static_cast<double>(column.numbers) || drifts) &&
         !(low == 0 && column[0] == 0);
}

}  // namespace

Label label_of_column(const tables::Block& block, const ColumnNames& names, std::size_t column) {
  const std::string& name = names.names[column];
  if (name.empty()) return {};
  Label label = read_label(name);
  add_unit_beside(block, names.names, column, label);
  // "T", "lightT" and "Tc" may as well be times.
  const bool lone_t =
      label.quantity == Quantity::kTime && name.find('T') != std::string::npos && has_any_word("t", split_words(name));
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
