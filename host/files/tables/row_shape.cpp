#include "files/tables/row_shape.h"

#include <algorithm>
#include <cstdint>
#include <map>

namespace manysuns::tables {
namespace {

struct Tally {
  std::int64_t votes = 0;
  bool filled = false;
};

/// A line votes with the square of its count of numbers, so that rows of data outvote lines of settings.
void vote(const Grid& row, std::vector<Tally>& tallies) {
  const auto weight = static_cast<std::int64_t>(row.numbers() * row.numbers());
  tallies.resize(std::max(tallies.size(), row.width()));
  for (std::size_t c = 0; c < row.width(); ++c) {
    if (row.kind(c) != FieldKind::kMissing) tallies[c].votes += row.kind(c) == FieldKind::kNumber ? weight : -weight;
    if (!row.field(c).empty()) tallies[c].filled = true;
  }
}

}  // namespace

RowFit fit_of(const Grid& row, const std::vector<std::size_t>& columns) {
  RowFit fit;
  for (const std::size_t column : columns) {
    if (column >= row.width()) break;
    if (row.kind(column) == FieldKind::kNumber) ++fit.numbers;
    if (row.kind(column) == FieldKind::kText) ++fit.texts;
  }
  return fit;
}

RowShape find_row_shape(Grid& scout, Place place) {
  constexpr std::size_t kRowsJudged = 40;
  RowShape shape{.numbered = true};
  std::vector<Tally> tallies;
  std::map<std::size_t, std::size_t> rows_by_width;
  double last_number = 0;
  std::size_t rows = 0;
  scout.seek(place);
  while (rows < kRowsJudged && scout.next()) {
    if (scout.kind() == RowKind::kBlank) continue;
    if (scout.kind() != RowKind::kNumbers) break;
    vote(scout, tallies);
    const double number = scout.kind(0) == FieldKind::kNumber ? scout.value(0) : -1;
    shape.numbered = shape.numbered && (rows == 0 ? number == 0 || number == 1 : number == last_number + 1);
    last_number = number;
    ++rows;
    ++rows_by_width[scout.width()];
    shape.end_offset = scout.after().offset;
  }
  if (rows == 0) return {};
  const std::int64_t most = std::ranges::max(tallies, {}, &Tally::votes).votes;
  for (std::size_t c = 0; c < tallies.size(); ++c) {
    if (most > 0 && 2 * tallies[c].votes > most) shape.keys.push_back(c);
    if (tallies[c].filled) shape.filled.push_back(c);
  }
  shape.width = std::ranges::max_element(rows_by_width, {}, [](const auto& entry) { return entry.second; })->first;
  return shape;
}

}  // namespace manysuns::tables
