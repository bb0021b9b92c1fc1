#include "files/curves/table_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <list>

#include "files/curves/devices.h"
#include "files/curves/packed_curves.h"
#include "files/curves/table_contents.h"
#include "files/tables/ending.h"
#include "files/tables/one_line.h"
#include "files/tables/turned.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::readers {
namespace {

using tables::Block;
using tables::kLeastRowsOfData;
using tables::Table;

/// A block of so many rows is never passed over in silence.
constexpr std::size_t kRowsWorthAWarning = 10;
/// A block with fewer numbers may be a scrap.
constexpr std::size_t kLeastNumbersOfTable = 12;
/// Beside a block so many times as long, a small one with other names is no measurement.
constexpr std::size_t kMuchLonger = 3;

/// One sheet, and those of its blocks that are to be read.
struct Plan {
  std::string sheet;
  Table table;
  std::optional<Block> turned;
  std::vector<BlockView> views;
  /// Of a long block that may be more of the measurement, but whose header does not match its rows.
  ColumnNames flawed;

  /// How sure it is that the sheet holds a measurement.
  [[nodiscard]] int worth() const { return views.empty() ? 0 : (views.front().roles.by_position ? 1 : 2); }
};

bool holds_measurement(const Block& block, const Roles& roles) {
  if (roles.content == Content::kNothing) return false;
  // A few results under "V, I" are no curve.
  return roles.content != Content::kOpenCircuit || roles.doubt || is_series(block, roles);
}

bool names_a_curve(const ColumnNames& names) {
  return std::ranges::any_of(names.names, [](const std::string& name) {
    const Label label = read_label(name);
    return label.plainness <= Plainness::kWorded && (label.quantity == Quantity::kVoltage || label.is_current());
  });
}

/// A block with no names of its own, below one that has the same columns, is more of that one.
bool take_roles_of(const BlockView& last, BlockView& view) {
  const Block& block = *view.block;
  const auto has_numbers = [&](const Role* role) {
    return role->column < block.columns.size() && block.columns[role->column].numbers > 0;
  };
  if (view.roles.recognised || block.columns.size() != last.block->columns.size() ||
      !std::ranges::all_of(last.roles.numeric(), has_numbers))
    return false;
  const tables::Heading* stray = block.header();
  if (stray != nullptr && !stray->comment)
    view.interruption = {stray->line, fmt::to_string(fmt::join(stray->cells, " "))};
  view.roles = last.roles;
  return true;
}

/// Of several kinds of block, the surest. Small tables of results and settings often look like a measurement.
void keep_the_surest(std::vector<BlockView>& views) {
  const auto drop = [&](auto doubtful) {
    if (!std::ranges::all_of(views, doubtful)) std::erase_if(views, doubtful);
  };
  drop([](const BlockView& view) { return view.block->rows() < kLeastPointsOfCurve; });
  drop([](const BlockView& view) { return view.roles.by_position; });
  drop([](const BlockView& view) {
    const auto is_vague = [](const Role& role) { return role.label.plainness == Plainness::kAside; };
    return std::ranges::any_of(view.roles.voltages, is_vague) || std::ranges::any_of(view.roles.currents, is_vague);
  });
  const bool has_curves =
      std::ranges::any_of(views, [](const BlockView& view) { return view.roles.content == Content::kCurves; });
  drop([&](const BlockView& view) {
    return has_curves && view.roles.content != Content::kCurves &&
           (view.block->rows() < kLeastRowsOfData || view.roles.doubt);
  });
  std::size_t most_rows = 0;
  for (const BlockView& view : views) most_rows = std::max(most_rows, view.block->rows());
  const bool one_header = std::ranges::all_of(
      views, [&](const BlockView& view) { return view.roles.names.names == views.front().roles.names.names; });
  drop([&](const BlockView& view) {
    return !one_header && view.block->rows() < kLeastRowsOfData && kMuchLonger * view.block->rows() < most_rows;
  });
}

void choose_blocks(Plan& plan, const ReadOptions& options) {
  for (const Block& block : plan.table.blocks) {
    BlockView view{&block, find_roles(plan.table, block, options)};
    const bool unnamed = view.roles.content == Content::kNothing || view.roles.by_position;
    const bool inherits = unnamed && !plan.views.empty() && plan.views.back().block->rows() >= kLeastPointsOfCurve &&
                          take_roles_of(plan.views.back(), view);
    if (inherits || holds_measurement(block, view.roles)) {
      plan.views.push_back(std::move(view));
    } else if (view.roles.names.mismatch && view.roles.names.heading != nullptr && block.rows() >= kRowsWorthAWarning &&
               names_a_curve(view.roles.names)) {
      plan.flawed = view.roles.names;
    }
  }
  keep_the_surest(plan.views);
  std::size_t numbers = 0;
  for (const BlockView& view : plan.views) numbers += view.block->numbers();
  // A scrap that happens to have two columns must not stand in for the table.
  if (!plan.views.empty() && (plan.worth() == 1 || numbers < kLeastNumbersOfTable) &&
      2 * numbers < plan.table.largest_block().numbers())
    plan.views.clear();
  if (!plan.views.empty() && plan.views.front().block->rows() >= kLeastPointsOfCurve) return;
  plan.turned = tables::turn_table(plan.table);
  if (!plan.turned) return;
  BlockView view{&*plan.turned, find_roles(plan.table, *plan.turned, options)};
  if (holds_measurement(*plan.turned, view.roles)) {
    plan.views = {std::move(view)};
  } else {
    plan.turned.reset();
  }
}

[[noreturn]] void refuse(const Plan& plan, const ReadOptions& options) {
  const Table& table = plan.table;
  const Block& block = table.largest_block();
  const Roles roles = find_roles(table, block, options);
  require_match(table, roles.names, column_options());
  refuse_packed_lists(table, block, roles.names);
  if (roles.content != Content::kOpenCircuit || roles.voltages.front().label.quantity != Quantity::kVoc)
    refuse_columns(table, block, roles, options);
  fail_at(table.file, roles.header_line(block),
          "this is a table of results, and neither a curve nor a series of one device: its Voc does not follow a "
          "wide range of light. `manysuns spc --column {}` charts it",
          roles.voltages.front().name);
}

/// A row that ends early has lost a field somewhere, unless all below it end as early, as beside a shorter curve.
void refuse_short_rows(const Table& table, const BlockView& view) {
  const Block& block = *view.block;
  std::size_t needed = 0;
  for (const Role* role : view.roles.numeric()) needed = std::max(needed, role->column + 1);
  for (const Block::ShortRow& row : block.short_rows) {
    const std::size_t lacking = *std::ranges::lower_bound(block.keys, row.width);
    const bool goes_on = lacking < block.columns.size() && block.columns[lacking].values.size() > row.row &&
                         2 * block.columns[lacking].numbers > block.rows();
    const bool last_is_cut = row.row + 1 == block.rows() && block.short_rows.size() == 1;
    if (view.roles.currents.size() > 1 ? goes_on && table.dialect.delimiter == ' '
                                       : goes_on || last_is_cut || row.width < needed)
      fail_at(table.file, block.lines[row.row], "the row has too few fields");
  }
}

void check_view(const Plan& plan, const BlockView& view, const ReadOptions& options, FileReading& reading) {
  const Table& table = plan.table;
  const Roles& roles = view.roles;
  if (!plan.turned) {
    require_match(table, roles.names, column_options());
    refuse_short_rows(table, view);
  }
  if (roles.content != Content::kCurves) refuse_packed_lists(table, *view.block, roles.names);
  if (roles.doubt) advise_at(table.file, roles.header_line(*view.block), "{}", *roles.doubt);
  for (const Diagnostic& remark : roles.remarks) reading.add(about_file(reading.note.file, remark));
  if (roles.by_position) reading.warn(options.current_unit.empty() ? kinds::kNoHeaderOrUnits : kinds::kNoHeader);
  if (roles.names.heading != nullptr && roles.names.heading->lacks_first) reading.warn(kinds::kHeaderLacksName);
  if (roles.content == Content::kCurves && !is_flash(view)) return;
  for (const tables::TextAt& text : {view.interruption, view.block->sections.back().interruption}) {
    const bool titled = view.surroundings.back().tag.temperature_c.has_value();
    if (text.line != 0 && !titled)
      fail_at(table.file, text.line, "{} stands among the rows; remove it, or begin its line with #",
              in_quotes(text.text));
  }
}

/// Nothing is passed over in silence that could be more of the measurement.
void report_the_rest(const Plan& plan, FileReading& reading) {
  if (plan.turned) return;
  const Table& table = plan.table;
  for (const Block& block : table.blocks) {
    const bool read = std::ranges::find(plan.views, &block, &BlockView::block) != plan.views.end();
    if (!read && block.rows() >= kRowsWorthAWarning && block.keys.size() > 1 &&
        block.keys.front() == plan.views.front().block->keys.front() && &block < plan.views.back().block)
      reading.warn(kinds::kTableNotRead, block.lines.front());
  }
  tables::Grid row = table.grid();
  for (row.seek(plan.views.back().block->sections.back().end); row.next();) {
    if (row.kind() == tables::RowKind::kBlank || row.kind() == tables::RowKind::kComment) continue;
    if (plan.sheet.empty()) return reading.warn(kinds::kFooter, row.place().line);
    return reading.warn(kinds::kFooterOfSheet, row.place().line, in_quotes(plan.sheet));
  }
}

void check_ending(const Plan& plan, FileReading& reading) {
  const auto cut = tables::find_cut_number(plan.table.text, plan.table.dialect.delimiter);
  if (!cut || plan.turned) return;
  const BlockView& view = plan.views.back();
  const auto is_among = [&](const std::vector<Role>& roles) {
    return std::ranges::find(roles, cut->column, &Role::column) != roles.end();
  };
  // A cut row may have fallen out of its block, and into a footer.
  const bool in_rows = cut->line <= view.block->lines.back() + 1;
  if (cut->sure || (in_rows && (is_among(view.roles.voltages) || is_among(view.roles.currents))))
    reading.warn(kinds::kEndsWithinNumber, in_quotes(cut->text), cut->line);
}

/// The first block that states one has the say.
void take_conditions_of_device(RowReader& rows) {
  FileReading& reading = rows.reading;
  const Conditions& stated = rows.view.surroundings.front().all;
  if (!reading.area_cm2) reading.area_cm2 = stated.area_cm2 ? stated.area_cm2 : rows.scales.area_cm2();
  if (!reading.temperature_c) reading.temperature_c = stated.temperature_c;
  if (!reading.thickness_um) reading.thickness_um = stated.thickness_um;
  if (!reading.cells_in_series && stated.cells_in_series)
    reading.cells_in_series = static_cast<int>(*stated.cells_in_series);
  if (!reading.junctions && stated.junctions) reading.junctions = static_cast<int>(*stated.junctions);
}

void read_plan(Plan& plan, bool among_sheets, const ReadOptions& options, FileReading& reading) {
  std::size_t sections = 0;
  for (const BlockView& view : plan.views) sections += view.block->sections.size();
  if (sections > kMostSweeps) fail("{}: the table passes the limit of {} sections", plan.table.file, kMostSweeps);
  read_text_of(plan.table, plan.views, plan.turned.has_value(), reading);
  for (const BlockView& view : plan.views) check_view(plan, view, options, reading);
  if (!plan.turned) require_match(plan.table, plan.flawed, column_options());
  report_the_rest(plan, reading);
  check_ending(plan, reading);
  std::string().swap(plan.table.text);

  const Tag sheet = among_sheets ? read_tag(plan.sheet) : Tag();
  const std::optional<double> file_suns = read_tag(std::filesystem::path(reading.note.file).stem().string()).suns;
  const std::size_t first_sweep = reading.sweeps.size();
  OpenSweeps open;
  for (BlockView& view : plan.views) {
    for (Surroundings& around : view.surroundings)
      around.all.add({.temperature_c = sheet.temperature_c, .suns = sheet.suns});
    RowReader rows(plan.table, view, options, reading);
    take_conditions_of_device(rows);
    if (view.roles.content == Content::kOpenCircuit) {
      read_open_circuit(rows);
    } else if (view.roles.content == Content::kShortCircuit) {
      read_short_circuit(rows);
    } else if (is_flash(view)) {
      read_flash(rows);
    } else {
      read_curves(rows, file_suns, open);
    }
    rows.finish();
  }
  for (std::size_t i = first_sweep; among_sheets && i < reading.sweeps.size(); ++i) {
    Sweep& sweep = reading.sweeps[i];
    sweep.tag.add(sheet);
    sweep.own_light = sweep.own_light || sheet.suns;
    sweep.name = fmt::format("sheet {}{}{}", in_quotes(plan.sheet), sweep.name.empty() ? "" : ", ", sweep.name);
  }
}

void drop_unusable_sweeps(const Plan& last, FileReading& reading) {
  std::vector<Sweep>& sweeps = reading.sweeps;
  const auto too_short =
      std::erase_if(sweeps, [](const Sweep& sweep) { return sweep.curve.voltage_v.size() < kLeastPointsOfCurve; });
  if (sweeps.empty() && reading.series.empty() && reading.short_circuit.empty() && reading.flash.time_s.empty())
    fail_at(last.table.file, last.views.back().block->lines.back(), "no curve has three or more points");
  if (too_short > 0) reading.warn(kinds::kShortCurves, too_short);
  const auto stage_of = [](const Sweep& sweep) { return sweep.tag.stage; };
  if (std::ranges::find(sweeps, Stage::kCorrected, stage_of) == sweeps.end()) return;
  if (std::erase_if(sweeps,
                    [](const Sweep& sweep) { return sweep.tag.stage == Stage::kRaw && sweep.curve.suns != 0; }) > 0)
    reading.warn(kinds::kCorrectedCurvesRead);
}

std::string format_of(const tables::SourceText& source, const std::list<Plan>& plans) {
  const Plan& first = plans.front();
  std::vector<std::string> sheets;
  for (const Plan& plan : plans) sheets.push_back(in_quotes(plan.sheet));
  const std::string origin =
      source.encoding.empty() ? fmt::format("workbook, sheet {}", fmt::join(sheets, ", ")) : source.encoding;
  return fmt::format("table ({}, {}{})", origin, first.table.dialect.describe(), first.turned ? ", in rows" : "");
}

}  // namespace

void read_tables(tables::SourceText source, const ReadOptions& options, FileReading& reading) {
  // Views point into their plan, so a plan must stay where it is.
  std::list<Plan> plans;
  int best = 0;
  for (tables::Sheet& sheet : source.sheets) {
    Plan& plan = plans.emplace_back(Plan{sheet.name});
    const std::string name = source.name_of(sheet);
    const std::size_t values_of_reading = sheet.cells ? 0 : tables::break_into_readings(sheet.text, name);
    if (values_of_reading > 0) reading.warn(kinds::kReadingsOnOneLine, values_of_reading);
    plan.table = tables::read_table(std::move(sheet), name, options.layout);
    plan.table.from_one_line = values_of_reading > 0;
    unpack_curves(plan.table, options);
    choose_blocks(plan, options);
    best = std::max(best, plan.worth());
  }
  const auto numbers_in = [](const Plan& plan) {
    return plan.table.blocks.empty() ? 0 : plan.table.largest_block().numbers();
  };
  const Plan& fullest = *std::ranges::max_element(plans, {}, numbers_in);
  try {
    if (best == 0 || (best == 1 && fullest.worth() == 0)) refuse(fullest, options);
  } catch (const Error& error) {
    advise("{}{}", AdvisedError::message_of(error),
           plans.size() > 1 ? phrase(". {} picks another sheet", option::kSheet) : Phrase());
  }
  for (const Plan& plan : plans) {
    const bool has_rows = !plan.table.blocks.empty() && plan.table.largest_block().rows() >= kRowsWorthAWarning;
    if (plan.worth() < best && has_rows) reading.warn(kinds::kSheetWithoutCurve, in_quotes(plan.sheet));
  }
  plans.remove_if([&](const Plan& plan) { return plan.worth() < best; });
  // One sheet's summary of the others is no measurement of its own.
  const auto is_small = [](const Plan& plan) { return plan.views.front().block->rows() < kLeastRowsOfData; };
  if (!std::ranges::all_of(plans, is_small)) plans.remove_if(is_small);
  if (reading.note.format.empty()) reading.note.format = format_of(source, plans);
  for (Plan& plan : plans) read_plan(plan, plans.size() > 1, options, reading);
  drop_unusable_sweeps(plans.back(), reading);
  name_devices(reading.sweeps);
}

}  // namespace manysuns::readers
