#include "files/tables/headings.h"

#include <algorithm>
#include <array>
#include <optional>
#include <string>

#include "files/tables/words.h"
#include "support/text.h"

namespace manysuns::tables {
namespace {

using Cells = std::vector<std::string>;

/// Titles, names, units and remarks, as some programs stack them.
constexpr std::size_t kMostHeadings = 4;
constexpr std::size_t kMostLinesSearched = 8;

Cells cut_at(std::string_view line, char delimiter) {
  std::vector<std::string_view> fields;
  split_fields(line, delimiter, fields);
  return {fields.begin(), fields.end()};
}

/// At tabs and at two or more spaces, which leaves names of several words whole.
Cells cut_at_gaps(std::string_view line) {
  std::string marked(line);
  for (std::size_t at = 0; (at = marked.find("  ", at)) != std::string::npos;) marked[at] = '\t';
  Cells cells = cut_at(marked, '\t');
  std::erase(cells, "");
  return cells;
}

/// As "no" does in "Cell no": it is in lower case, behind a word that is not.
bool carries_name_on(std::string_view name, std::string_view word) {
  constexpr std::array<std::string_view, 9> kWords{"no",      "nr",      "number",  "id",    "name",
                                                   "voltage", "current", "density", "factor"};
  return name.size() > 2 && name.front() >= 'A' && name.front() <= 'Z' &&
         name.find_first_of("([/") == std::string_view::npos &&
         std::ranges::find(kWords, word.substr(0, word.find_first_of("([/._"))) != kWords.end();
}

/// At every space, except before what belongs to a name: "U (mV)", "U in mV", "U / mV", "J (mA / cm2)".
Cells cut_at_words(std::string_view line) {
  const auto opens = [](std::string_view word) { return word.starts_with('(') || word.starts_with('['); };
  Cells cells;
  bool joins_next = false;
  std::ptrdiff_t depth = 0;
  for (const std::string& word : cut_at(line, ' ')) {
    const bool links = word == "in" || word == "/";
    const bool joins = !cells.empty() && (joins_next || depth > 0 || links || (opens(word) && !opens(cells.back())) ||
                                          carries_name_on(cells.back(), word));
    if (joins) {
      cells.back().append(" ").append(word);
    } else {
      cells.push_back(word);
    }
    joins_next = links;
    depth += std::ranges::count(word, '(') + std::ranges::count(word, '[') - std::ranges::count(word, ')') -
             std::ranges::count(word, ']');
  }
  return cells;
}

bool is_empty_at(const Cells& cells, std::size_t column) { return column >= cells.size() || cells[column].empty(); }

/// The cells that are not empty, each over one of the columns that are not. Nothing, where the counts differ.
std::optional<Cells> spread_over_rows(Cells cells, const RowShape& shape) {
  std::erase(cells, "");
  if (cells.size() != shape.filled.size()) return std::nullopt;
  Cells spread(shape.filled.back() + 1);
  for (std::size_t i = 0; i < cells.size(); ++i) spread[shape.filled[i]] = std::move(cells[i]);
  return spread;
}

/// A first name of this kind belongs to the column of row numbers, so it is another name that the header lacks.
bool names_a_counter(std::string_view name) {
  constexpr std::array<std::string_view, 20> kWords{"no",   "nr",   "n",     "#",      "id",     "index", "num",
                                                    "row",  "step", "point", "cell",   "sample", "wafer", "lot",
                                                    "part", "run",  "seq",   "number", "zelle",  "serial"};
  const std::string word = to_lower(name.substr(0, name.find_first_of(" _.")));
  return word.size() == 1 || has_any_word("volt volts voltage voltaje", words_of(word)) ||
         std::ranges::find(kWords, word) != kWords.end();
}

void cut_like_rows(std::string_view line, const Dialect& dialect, const RowShape& shape, Heading& heading) {
  Cells& cells = heading.cells;
  if (dialect.delimiter == ' ') {
    cells = cut_at_gaps(line);
    if (cells.size() != shape.width) cells = cut_at_words(line);
  } else {
    cells = cut_at(line, dialect.delimiter);
    if (dialect.runs) std::erase(cells, "");
  }
  if (dialect.cells || cells.empty()) return;
  const bool quoted = line.starts_with('"');
  if (shape.numbered && !heading.comment && cells.size() > 1 && cells.size() + 1 == shape.width &&
      shape.filled.back() + 1 == shape.width && !cells.front().empty() && (quoted || !names_a_counter(cells.front()))) {
    cells.emplace(cells.begin());
    heading.lacks_first = !quoted;
  }
  // Tabs are doubled to line names up on a screen, and a comment's mark is often followed by one.
  const auto keys = std::span(shape.keys).subspan(shape.numbered && !is_empty_at(cells, 1) ? 1 : 0);
  if (dialect.delimiter == '\t' && (std::ranges::any_of(keys, [&](std::size_t c) { return is_empty_at(cells, c); }) ||
                                    (cells.size() > shape.width && cells.front().empty()))) {
    if (auto spread = spread_over_rows(cells, shape)) cells = std::move(*spread);
  }
}

/// For a header that was written with another delimiter than its rows.
std::optional<Cells> cut_otherwise(std::string_view line, const RowShape& shape) {
  for (const Cells& cells :
       {cut_at(line, ';'), cut_at(line, ','), cut_at(line, '|'), cut_at_gaps(line), cut_at_words(line)}) {
    if (auto spread = spread_over_rows(cells, shape)) return spread;
  }
  return std::nullopt;
}

bool is_all_words(const Cells& cells, const RowShape& shape, char decimal_mark) {
  std::size_t words = 0;
  for (const std::size_t column : shape.keys) {
    double value = 0;
    const FieldKind kind = column < cells.size() ? read_field(cells[column], decimal_mark, value) : FieldKind::kMissing;
    if (kind == FieldKind::kNumber) return false;
    if (kind == FieldKind::kText) ++words;
  }
  return 2 * words > shape.keys.size() || words > 1 ||
         (words == 1 && shape.numbered && cells.size() > 1 && cells[0].empty());
}

std::optional<Heading> read_heading(const Grid& row, const RowShape& shape) {
  const Dialect& dialect = row.dialect();
  // "#" may be the name, or the unit, of a column that counts the rows.
  const std::size_t lead = row.first_filled();
  const bool counts = row.field(lead) == "#" && row.width() == shape.width && (shape.numbered || lead > 0) &&
                      !shape.filled.empty() && shape.filled.front() == lead;
  Heading heading{.line = row.place().line, .comment = row.kind() == RowKind::kComment && !counts};
  std::string_view line = heading.comment ? comment_text(row.line()) : row.line();
  // Tabs at the end count, as they do in the rows.
  if (dialect.delimiter == '\t' && !line.empty() && row.line().ends_with('\t') && row.line().front() != '"')
    line = row.line().substr(static_cast<std::size_t>(line.data() - row.line().data()));
  if (row.kind() == RowKind::kStatement || line.find_first_not_of("-=_*~+|:,; \t") == std::string_view::npos)
    return std::nullopt;
  cut_like_rows(line, dialect, shape, heading);
  const auto filled = std::ranges::count_if(heading.cells, [](const std::string& cell) { return !cell.empty(); });
  if (filled == 0) return std::nullopt;
  const bool uncut = dialect.delimiter == ' '
                         ? heading.cells.size() != shape.width || line.find_first_of(",;|") != std::string_view::npos
                         : heading.cells.size() == 1;
  if (uncut && shape.filled.size() > 1 && !dialect.cells) {
    auto cells = cut_otherwise(line, shape);
    heading.recut = cells && *cells != heading.cells;
    if (cells) heading.cells = std::move(*cells);
  }
  const auto first = std::ranges::find_if_not(heading.cells, &std::string::empty);
  const bool setting = first->find_first_of(":=") != std::string::npos && (heading.comment || filled == 1);
  if (setting || (heading.cells.size() == 1 && shape.filled.size() > 1)) return std::nullopt;
  heading.all_words = is_all_words(heading.cells, shape, dialect.decimal_mark);
  return heading;
}

/// Under a header, this is a row with a flaw and no second line of names.
bool may_be_a_row(const Grid& row, const RowShape& shape) {
  if (row.kind() != RowKind::kWords && row.kind() != RowKind::kNumbers) return false;
  const RowFit fit = fit_of(row, shape.keys);
  if (fit.numbers > 0) return row.kind(shape.keys.front()) == FieldKind::kNumber || row.width() == shape.width;
  if (row.width() < shape.least_width() && !row.dialect().cells) return false;
  if (fit.texts == 0) return row.line().find_first_not_of("-=_+|:,; \t") != std::string_view::npos || row.width() == 1;
  return shape.keys.size() == 1 && std::ranges::count_if(row.field(shape.keys.front()), is_digit) > 2;
}

std::vector<Heading> read_headings(Grid& scout, std::span<const Place> above, const RowShape& shape) {
  std::vector<Heading> headings;
  bool named = false;
  std::size_t searched = 0;
  for (auto place = above.rbegin(); place != above.rend() && headings.size() < kMostHeadings; ++place) {
    scout.seek(*place);
    scout.next();
    if (scout.kind() != RowKind::kComment && ++searched > kMostLinesSearched) break;
    std::optional<Heading> heading = read_heading(scout, shape);
    // Above a proper header, only what lines up with it as it stands can belong to it.
    const bool loose = heading && (heading->recut || heading->comment ||
                                   (scout.dialect().delimiter == ' ' && heading->cells.size() != shape.width));
    if (named && (!heading || loose)) {
      if (scout.kind() == RowKind::kComment) continue;
      break;
    }
    if (!heading) continue;
    named = named || (heading->all_words && !loose);
    headings.push_back(std::move(*heading));
  }
  std::ranges::reverse(headings);
  return headings;
}

}  // namespace

Top read_top(Grid& scout, std::span<const Place> above, const RowShape& shape) {
  for (std::size_t flawed = 0; flawed < above.size(); ++flawed) {
    scout.seek(above[above.size() - 1 - flawed]);
    scout.next();
    if (may_be_a_row(scout, shape)) continue;
    const std::optional<Heading> heading = flawed > 0 ? read_heading(scout, shape) : std::nullopt;
    if (!heading || !heading->all_words || heading->recut) break;
    return {read_headings(scout, above.first(above.size() - flawed), shape), flawed};
  }
  return {read_headings(scout, above, shape)};
}

}  // namespace manysuns::tables
