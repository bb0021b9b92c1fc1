#include <fmt/format.h>

#include <cmath>
#include <filesystem>

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/read_flags.h"
#include "files/curves/column_reading.h"
#include "files/curves/subgroups.h"
#include "quality/charts/chart.h"
#include "quality/charts/rules.h"
#include "store/result_store.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

struct SpcFlags {
  std::string source;
  std::vector<std::string> columns;
  std::string subgroup_column;
  std::string size_column;
  LayoutFlags layout;
  spc::ChartOptions chart;
  std::int64_t subgroup = 1;
  std::optional<std::int64_t> baseline;
  bool logarithm = false;
  bool passed_only = false;
  bool json = false;
};

ColumnReading stored_column(const SpcFlags& flags) {
  const std::string& key = flags.columns.front();
  ColumnReading column{.columns = {{}}};
  std::vector<double>& values = column.columns.front();
  ResultStore(flags.source, Access::kRead).for_each({}, [&](const StoredCell& cell) {
    if (cell.outcome == Outcome::kNotMeasured || (flags.passed_only && cell.outcome != Outcome::kPass)) return;
    const auto value = key == "pass" || key == "yield" ? (cell.outcome == Outcome::kPass ? 1.0 : 0.0)
                                                       : number_at(Json::parse(cell.details), key);
    if (value) values.push_back(*value);
  });
  if (values.empty()) {
    fail("{}: no measured cell has a value {}; `manysuns recipe values` lists the names", flags.source, in_quotes(key));
  }
  return column;
}

ColumnReading table_columns(const SpcFlags& flags) {
  ColumnRequest request{flags.columns, flags.layout.options(), static_cast<std::size_t>(flags.subgroup),
                        flags.subgroup_column};
  if (!flags.size_column.empty()) request.columns.push_back(flags.size_column);
  return read_columns(tables::load_source(flags.source, request.layout.sheet), request);
}

std::string chart_text(const Json& chart) {
  const auto limits = [](const Json& part) {
    return fmt::format("centre {:.7g}, limits {:.7g} to {:.7g}", part["center"].get<double>(),
                       part["lcl"].get<double>(), part["ucl"].get<double>());
  };
  std::string text = fmt::format(
      "{} chart of {} subgroups of {}, with limits from the first {}\n  {}\n  sigma {:.4g} within subgroups, {:.4g} "
      "overall\n",
      text_at(chart, "chart"), to_text(chart["subgroups"]), to_text(chart["subgroup_size"]), to_text(chart["baseline"]),
      limits(chart), chart["sigma_within"].get<double>(), chart["sigma_overall"].get<double>());
  if (chart.contains("spread")) text += fmt::format("  {}: {}\n", text_at(chart, "spread.of"), limits(chart["spread"]));
  text += fmt::format("  Cp {}  Cpk {}  Pp {}  Ppk {}\n", fixed_or_dash(chart, "cp", 2), fixed_or_dash(chart, "cpk", 2),
                      fixed_or_dash(chart, "pp", 2), fixed_or_dash(chart, "ppk", 2));
  std::map<std::string, std::vector<int>> subgroups;
  for (const Json& signal : chart["signals"]) {
    subgroups[fmt::format("Rule {}, {}", signal["rule"].get<int>(), spc::describe_rule(signal["rule"]))].push_back(
        signal["subgroup"]);
  }
  if (const Json* signals = find_path(chart, "spread.signals"); signals != nullptr && !signals->empty()) {
    std::vector<int>& numbers = subgroups["The " + text_at(chart, "spread.of") + " past its limits"];
    for (const Json& signal : *signals) numbers.push_back(signal["subgroup"]);
  }
  text += subgroups.empty() ? "No signals.\n" : "Signals\n";
  for (const auto& [what, numbers] : subgroups) {
    const std::span first = std::span(numbers).first(std::min<std::size_t>(numbers.size(), 20));
    text += fmt::format("  {}: {}{}\n", what, fmt::join(first, ", "),
                        numbers.size() > 20 ? fmt::format(" and {} more", numbers.size() - 20) : "");
  }
  for (const Json& warning : chart["warnings"]) text += printable(warning.get<std::string>()) + '\n';
  return text;
}

void chart_column(const SpcFlags& flags) {
  std::error_code ignored;
  const bool stored = std::filesystem::is_directory(flags.source, ignored);
  const bool counted_lots = !flags.size_column.empty();
  if (counted_lots && stored) throw UsageError("--size-column is for a table; for a folder, chart --column pass");
  if (counted_lots && (flags.logarithm || !(flags.chart.kind.empty() || flags.chart.kind == "p")))
    throw UsageError("--size-column makes a p chart, with no --log");
  const bool own_subgroups = flags.columns.size() > 1 || !flags.subgroup_column.empty();
  if (own_subgroups && (stored || counted_lots || flags.subgroup != 1)) {
    throw UsageError(
        "a second --column, or --subgroup-column, gives the subgroups of a table; leave out --subgroup and "
        "--size-column");
  }
  ColumnReading column = stored ? stored_column(flags) : table_columns(flags);
  std::vector<double>& values = column.columns.front();
  spc::ChartOptions options = flags.chart;
  options.subgroup = static_cast<std::size_t>(flags.subgroup);
  options.baseline = flags.baseline;
  if (own_subgroups) {
    Subgroups subgroups = arrange_subgroups(column);
    values = std::move(subgroups.values);
    options.subgroup = subgroups.size;
    options.fillers = subgroups.fillers;
  }
  const auto to_log = [&](double& value) {
    if (value <= 0) fail("{}: --log needs values and limits above zero, and one is {}", flags.source, value);
    value = std::log10(value);
  };
  if (flags.logarithm) {
    std::ranges::for_each(values, to_log);
    if (options.lsl) to_log(*options.lsl);
    if (options.usl) to_log(*options.usl);
  }
  Json chart;
  try {
    chart = counted_lots ? spc::make_p_chart(values, column.columns.back(), options) : spc::make_chart(values, options);
  } catch (const Error& error) {
    fail("{}: {}", flags.source, error.what());
  }
  for (const Diagnostic& diagnostic : column.diagnostics) chart["warnings"].push_back(diagnostic.text);
  print(flags.json ? to_text(chart) + '\n' : chart_text(chart));
}

}  // namespace

void add_spc(Command& program) {
  static SpcFlags flags;
  Command& command = program.add("spc", "Make a control chart of a table's column, or of a data folder");
  command.required_text("FILE|DIR", flags.source, "Any table, or a station's data folder");
  command.texts("--column NAME", flags.columns,
                "A column's name or number, again for each further value of a subgroup in a row; for a folder, "
                "stc.pmp_w, pass and so on");
  command.arguments.back().required = true;
  command.text("--subgroup-column NAME", flags.subgroup_column,
               "Rows with the same name in this column are a subgroup");
  command.text("--size-column NAME", flags.size_column,
               "For a p chart: each row is a lot of this size, and --column its rejects");
  command.choice("--chart KIND", flags.chart.kind, spc::kChartKinds, "By default it follows from the subgroup's size");
  command.integer("--subgroup N", flags.subgroup, {1, 1e6}, "Consecutive rows to a subgroup");
  command.integer("--baseline K", flags.baseline, {2, 1e9},
                  "The limits come from the first K subgroups (default: all)");
  command.number("--lsl X", flags.chart.lsl, {}, "The lower limit of the specification");
  command.number("--usl X", flags.chart.usl, {}, "The upper one");
  command.integers("--rules 1,2,...", flags.chart.rules, {1, spc::kRuleCount},
                   "Which of Nelson's rules apply (default: all)");
  command.number("--ewma-weight W", flags.chart.ewma_weight, {0.01, 1}, "The weight of the newest subgroup");
  command.flag("--log", flags.logarithm, "Chart the logarithm to base 10, for skewed values such as Rp");
  command.flag("--passed-only", flags.passed_only, "For a folder: leave out the cells that failed");
  command.flag("--json", flags.json, "Print JSON");
  command.heading = "Reading a table";
  flags.layout.add(command);
  command.examples = {"manysuns spc rings.csv --column diameter --subgroup 5 --lsl 73.95 --usl 74.05",
                      "manysuns spc lots.csv --chart p --column rejects --size-column size",
                      "manysuns spc manysuns-data --column stc.pmp_w --subgroup 25"};
  command.action = [] { chart_column(flags); };
}

}  // namespace manysuns
