#include "formats/column_reading.h"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "formats/source.h"
#include "formats/table.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

std::size_t find_column(const Table& table, const std::string& wanted) {
  const std::string lower = to_lower(trim(wanted));
  // From the strictest match to the loosest.
  for (int pass = 0; pass < 4; ++pass) {
    std::vector<std::size_t> found;
    for (std::size_t c = 0; c < table.columns.size(); ++c) {
      const std::string& name = table.columns[c].name;
      const std::array forms{name, to_lower(name), to_lower(trim(name.substr(0, name.find_first_of("([")))),
                             std::to_string(c + 1)};
      if (forms.at(pass) == (pass == 0 ? wanted : lower)) found.push_back(c);
    }
    if (found.size() > 1)
      fail_at(table.file, table.header_line, "several columns are called {}; give the number of one",
              in_quotes(wanted));
    if (!found.empty()) return found.front();
  }
  std::vector<std::string> names;
  for (const Column& column : table.columns) {
    if (!column.name.empty()) names.push_back(in_quotes(column.name));
  }
  fail("{}: there is no column {}; {}", table.file, in_quotes(wanted),
       names.empty() ? std::string("the table has no header, so give a number from 1")
                     : fmt::format("there are {}", fmt::join(names, ", ")));
}

}  // namespace

ColumnReading read_column(const std::string& path, const std::string& column) {
  const SourceText source = load_source(path);
  const auto pick = [&](const Table& table) { return find_column(table, column); };
  const Table table = read_table(source.text, source.name, pick);
  const Column& found = table.columns[pick(table)];
  if (!found.numeric && found.first_text.number == 0)
    fail("{}: column {} holds no numbers", table.file, in_quotes(column));
  if (!found.numeric)
    fail("{}: column {} holds {}, and no numbers", table.file, in_quotes(column), in_quotes(found.first_text.text));
  if (table.first_short_line != 0) fail_at(table.file, table.first_short_line, "the row has too few fields");
  ColumnReading reading{.values = found.values};
  if (!source.warning.empty()) reading.warnings.push_back(source.warning);
  if (const auto missing = std::erase_if(reading.values, [](double value) { return std::isnan(value); }); missing > 0) {
    reading.warnings.push_back(fmt::format("Left out: {} with no value.", counted(missing, "row")));
  }
  if (table.footer_line != 0)
    reading.warnings.push_back(fmt::format("The text from line {} on is taken for a footer.", table.footer_line));
  return reading;
}

}  // namespace manysuns
