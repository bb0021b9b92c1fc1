#include "files/curves/table_view.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "support/error.h"
#include "support/text.h"

namespace manysuns::readers {
namespace {

using tables::Block;
using tables::Table;

/// Nothing, where a column such as "Sample" only counts the rows.
std::optional<KeyColumn> read_key(const Table& table, const Block& block, const Role& role) {
  KeyColumn key{role.label.quantity, role.name, {}, std::vector(block.rows(), kNoKey)};
  const bool of_curves = key.quantity == Quantity::kCurve;
  const std::size_t most = of_curves ? kMostSweeps : std::min(kMostSweeps, block.rows() / kLeastPointsOfCurve);
  std::map<std::string, std::uint16_t, std::less<>> index_of;
  std::size_t full_at_line = 0;
  const auto add = [&](std::size_t row, std::string_view value) {
    auto found = index_of.find(value);
    if (found == index_of.end() && key.values.size() < most) {
      found = index_of.emplace(value, key.values.size()).first;
      key.values.emplace_back(value);
    }
    if (found != index_of.end()) key.of_row[row] = found->second;
    if (found == index_of.end() && full_at_line == 0) full_at_line = block.lines[row];
  };
  const tables::Column& column = block.columns[role.column];
  if (column.texts > 0) {
    table.for_each_row(block, block.rows(), [&](std::size_t row, const tables::Grid& grid) {
      if (!grid.field(role.column).empty()) add(row, grid.field(role.column));
    });
  }
  for (std::size_t row = 0; row < block.rows() && column.texts == 0 && full_at_line == 0; ++row) {
    if (row > 0 && column[row] == column[row - 1]) {
      key.of_row[row] = key.of_row[row - 1];
    } else if (!std::isnan(column[row])) {
      add(row, fmt::to_string(column[row]));
    }
  }
  if (full_at_line != 0 && of_curves)
    fail_at(table.file, full_at_line, "the table passes the limit of {} curves", kMostSweeps);
  // People name a curve in its first row only.
  const bool sparse = 2 * static_cast<std::size_t>(std::ranges::count(key.of_row, kNoKey)) > block.rows();
  for (std::size_t row = 1; row < block.rows() && sparse; ++row) {
    if (key.of_row[row] == kNoKey) key.of_row[row] = key.of_row[row - 1];
  }
  return full_at_line == 0 && (!sparse || key.of_row.front() != kNoKey) ? std::optional(std::move(key)) : std::nullopt;
}

std::vector<bool> used_columns(const BlockView& view) {
  std::vector<bool> used(view.block->columns.size());
  for (const Role* role : view.roles.numeric()) used[role->column] = true;
  for (const Role& role : view.roles.keys) used[role.column] = true;
  if (view.roles.twin_current) used[view.roles.twin_current->column] = true;
  return used;
}

/// Some programs write a curve's settings below it. The first curve then has none above, and the last has some below.
void move_trailing_settings(std::vector<Surroundings*>& all, const Surroundings& footer) {
  for (const auto member : {&Conditions::suns, &Conditions::temperature_c, &Conditions::area_cm2}) {
    if (all.front()->all.*member || !(footer.all.*member)) continue;
    for (std::size_t i = 0; i < all.size(); ++i)
      all[i]->all.*member = (i + 1 < all.size() ? *all[i + 1] : footer).all.*member;
  }
}

/// A section takes what it does not state from its title, and then from the section before.
void carry_settings_on(const std::vector<Surroundings*>& all) {
  for (std::size_t i = 0; i < all.size(); ++i) {
    Surroundings& own = *all[i];
    // Above the only curve, "dark" or "25 °C" may be part of any remark, unless it is all that the line says.
    const bool telling = all.size() > 1 || own.tag.identity().empty();
    if (telling && !own.all.suns) own.all.suns = own.tag.suns;
    if (telling && !own.all.temperature_c) own.all.temperature_c = own.tag.temperature_c;
    if (i == 0) continue;
    if (own.batch.number == 0) own.batch = all[i - 1]->batch;
    Conditions before = all[i - 1]->all;
    // The light of one titled curve is not that of the next.
    if (all[i - 1]->tag.suns && !own.title.empty()) before.suns.reset();
    own.all.add(before);
  }
}

}  // namespace

void read_text_of(const Table& table, std::vector<BlockView>& views, bool turned, FileReading& reading) {
  std::vector<Surroundings*> all;
  std::vector<Diagnostic> complaints;
  tables::Place from;
  for (BlockView& view : views) {
    view.surroundings.reserve(view.block->sections.size());
    for (const tables::Section& section : view.block->sections) {
      const std::size_t end = turned ? table.text.size() : section.begin.offset;
      all.push_back(&view.surroundings.emplace_back(read_surroundings(table, from, end, view.block, complaints)));
      all.back()->batch =
          read_batch_step(std::string_view(table.text).substr(0, end).substr(std::min(from.offset, end)));
      from = section.end;
    }
    if (turned) continue;
    view.surroundings.front().all.add(read_notes_beside(table, *view.block, used_columns(view)));
    for (const Role& role : view.roles.keys) {
      if (auto key = read_key(table, *view.block, role)) view.keys.push_back(std::move(*key));
    }
  }
  for (Diagnostic& complaint : complaints) reading.add(std::move(complaint));
  std::vector<Diagnostic> unheeded;
  const Surroundings footer = read_surroundings(table, from, table.text.size(), nullptr, unheeded);
  move_trailing_settings(all, footer);
  if (all.size() == 1) all.front()->all.add(footer.all);
  carry_settings_on(all);
  for (BlockView& view : views) view.one_of_several = all.size() > 1;
}

RowReader::RowReader(const Table& own_table, const BlockView& own_view, const ReadOptions& own_options,
                     FileReading& own_reading)
    : table(own_table),
      view(own_view),
      block(*view.block),
      roles(view.roles),
      options(own_options),
      reading(own_reading),
      scales(table, block, roles, view.surroundings.front().all, options, reading) {}

bool RowReader::is_complete(std::size_t row, std::initializer_list<const Scaled*> columns) {
  const bool lacks =
      std::ranges::any_of(columns, [&](const Scaled* column) { return *column && std::isnan((*column->column)[row]); });
  if (lacks) leave_out(row);
  return !lacks;
}

void RowReader::leave_out(std::size_t row) {
  if (left_out_++ == 0) first_left_out_line_ = line_of(row);
}

double RowReader::to_amperes(const Scaled& current, const Role& role, std::optional<double> area_cm2) {
  if (options.area_cm2) area_cm2 = options.area_cm2;
  const bool per_cm2 = current.density && !area_cm2;
  const bool first = reading.sweeps.empty() && reading.short_circuit.empty() && reading.flash.time_s.empty() &&
                     std::ranges::all_of(reading.series, [](const Series& s) { return s.points.isc_a.empty(); });
  const bool mixed = !first && per_cm2 != reading.lacks_area.has_value();
  if (per_cm2 && !reading.lacks_area) {
    reading.lacks_area = phrase("{}:{}: {} is a current density, and the file gives no area; add {} CM2", table.file,
                                roles.header_line(block), role.in_full(), option::kArea);
  }
  if (mixed && reading.lacks_area) throw AdvisedError(*reading.lacks_area);
  return current.density ? area_cm2.value_or(1) : 1;
}

void RowReader::finish() {
  if (left_out_ > 0) reading.warn(kinds::kRowsLackValues, counted(left_out_, "row"), first_left_out_line_);
}

}  // namespace manysuns::readers
