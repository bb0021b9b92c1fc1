#include "files/tables/dialect.h"

#include <algorithm>
#include <array>

#include "files/tables/blocks.h"
#include "files/tables/bounds.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::tables {
namespace {

struct Sample {
  std::string_view text;
  /// Without blank lines and comments.
  std::vector<std::string_view> lines;
};

/// Up to a few hundred lines that could be rows.
Sample take_sample(std::string_view text, std::string_view file) {
  constexpr std::size_t kSampleRows = 200;
  constexpr std::size_t kLongestRemark = 200;
  Sample sample;
  std::string_view rest = text;
  std::size_t row_like = 0;
  std::size_t others = 0;
  for (std::size_t number = 1; !rest.empty() && others < kMostPreambleLines && row_like < kSampleRows; ++number) {
    const std::string_view line = take_bounded_line(rest, file, number);
    const std::size_t start = line.find_first_not_of(" \t\",;|+-.");
    if (start == std::string_view::npos) continue;
    const bool comment = is_comment(line);
    if (!comment) sample.lines.push_back(line);
    const bool list = line.size() > kLongestRemark ||
                      std::ranges::count_if(line, [](char c) { return c == ',' || c == ';' || c == '\t'; }) > 2;
    ++(!comment && (is_digit(line[start]) || (list && is_digit(line.back()))) ? row_like : others);
  }
  sample.text = text.substr(0, text.size() - rest.size());
  return sample;
}

char likelier_decimal_mark(const Sample& sample, char delimiter) {
  // Such a number as 1,639 says little.
  constexpr long kSure = 20;
  long for_comma = 0;
  std::vector<std::string_view> fields;
  for (const std::string_view line : sample.lines) {
    split_fields(line, delimiter, fields);
    for (const std::string_view field : fields) {
      const std::size_t mark = field.find_last_of(".,");
      double value = 0;
      if (mark == std::string_view::npos || read_field(field, field[mark], value) != FieldKind::kNumber) continue;
      for_comma += (field[mark] == ',' ? 1 : -1) * (may_be_thousands(field) ? 1 : kSure);
    }
  }
  return for_comma > 0 ? ',' : '.';
}

/// One column with decimal commas looks like two of whole numbers, unless a header says that there are two.
bool is_one_column_with_commas(const Sample& sample) {
  const auto has_comma = [](std::string_view line) { return line.find(',') != std::string_view::npos; };
  return std::ranges::any_of(sample.lines, has_comma) && std::ranges::all_of(sample.lines, [&](std::string_view line) {
           double value = 0;
           if (!has_comma(line)) return line.find_first_of(".;\t|") == std::string_view::npos;
           return line.find('.') == std::string_view::npos && read_field(trim(line), ',', value) == FieldKind::kNumber;
         });
}

/// Decimal commas, or the spaces in dates, cut rows into pieces of text, whose count may happen to suit the header.
bool fits_by_chance(const Dialect& dialect, const Block& block, const Heading& header) {
  const auto is_uncut = [](const std::string& name) { return name.find_first_of(",;|") != std::string::npos; };
  const bool foreign = (dialect.delimiter == ',' && header.recut) ||
                       (dialect.delimiter == ' ' && (header.recut || std::ranges::any_of(header.cells, is_uncut)));
  return foreign &&
         std::ranges::any_of(block.columns, [](const Column& column) { return column.texts > column.numbers; });
}

// Factors of a dialect's merit. Only their order matters much.
constexpr double kHeaderRecut = 0.9;
constexpr double kHeaderUncut = 0.8;
constexpr double kNoHeader = 0.7;
constexpr double kHeaderMisfits = 0.5;
constexpr double kListOfSettings = 0.3;
constexpr double kFitsByChance = 0.1;
constexpr double kWeightOfHoles = 0.05;
constexpr double kLeadOfSpaces = 1.02;

struct Merit {
  /// How many rows the dialect explains.
  double rows = 0;
  /// The same, less what speaks against it: a header that does not fit, holes in the columns.
  double overall = 0;
};

Merit merit_of(const Table& table, const Block& block) {
  double numbers = 0;
  double scraps = 0;
  double columns = 0;
  for (const Column& column : block.columns) {
    numbers += static_cast<double>(column.numbers);
    scraps += static_cast<double>(column.scraps);
    if (column.numbers > 0) ++columns;
  }
  const Heading* header = block.header();
  const bool fits = !find_mismatch(table, block, header);
  // Runs of tabs hide a missing value, so they must explain every row.
  if (numbers == 0 || (table.dialect.runs && (!fits || !block.short_rows.empty()))) return {};
  const auto rows = static_cast<double>(block.rows());
  // A column of words beside one of numbers is more likely a list of settings.
  const bool listlike = columns == 1 && block.columns.size() > 1 && (header == nullptr || !fits);
  const double explained = rows * numbers / (numbers + 2 * scraps) * (listlike ? kListOfSettings : 1);
  double for_header = !fits ? kHeaderMisfits : (header == nullptr ? kNoHeader : (header->recut ? kHeaderRecut : 1));
  // Two names over "10,100" are two columns, if that fits at all.
  if (header != nullptr && block.columns.size() == 1 && header->cell(0).find(',') != std::string_view::npos)
    for_header = kHeaderUncut;
  const Heading* nearest = header != nullptr || block.headings.empty() ? header : &block.headings.back();
  if (fits && nearest != nullptr && fits_by_chance(table.dialect, block, *nearest)) for_header = kFitsByChance;
  return {explained, explained * for_header * (1 - kWeightOfHoles + kWeightOfHoles * numbers / (rows * columns))};
}

Merit merit_of(const Sample& sample, std::string_view file, const Dialect& dialect) {
  Table table{.dialect = dialect};
  try {
    table.blocks = find_blocks(sample.text, file, dialect);
  } catch (const Error&) {
    // Too many columns. Unless this is prose cut at its spaces, reading on will name the limit.
    const double all = dialect.delimiter == ' ' ? 0 : static_cast<double>(sample.lines.size()) / 2;
    return {all, all};
  }
  // Stacked curves count together, and lists of settings do not.
  constexpr double kLeastRowsOfACurve = 15;
  Merit best;
  Merit stacked;
  for (const Block& block : table.blocks) {
    const Merit own = merit_of(table, block);
    if (own.overall > best.overall) best = own;
    if (own.rows >= kLeastRowsOfACurve) stacked = {stacked.rows + own.rows, stacked.overall + own.overall};
  }
  return stacked.overall > best.overall ? stacked : best;
}

}  // namespace

Dialect choose_dialect(std::string_view text, std::string_view file, bool cells, const LayoutOptions& stated) {
  const std::optional<char> decimal_mark = stated.decimal_mark;
  const Sample sample = take_sample(text, file);
  const auto occurs = [&](std::string_view mark) {
    return std::ranges::any_of(sample.lines,
                               [&](std::string_view line) { return line.find(mark) != std::string_view::npos; });
  };
  const auto with_mark = [&](Dialect dialect) {
    dialect.decimal_mark =
        decimal_mark ? *decimal_mark : (occurs(",") ? likelier_decimal_mark(sample, dialect.delimiter) : '.');
    dialect.thousands = decimal_mark.has_value();
    return dialect;
  };
  if (cells) return with_mark({.delimiter = '\t', .cells = true});
  if (stated.delimiter) return with_mark({.delimiter = *stated.delimiter});
  if (is_one_column_with_commas(sample) && decimal_mark != '.') return with_mark({.delimiter = ';'});

  // Of equals the first wins: a mark that text seldom holds is the surer sign of a table.
  std::vector<Dialect> candidates;
  if (occurs("\t")) candidates.push_back({.delimiter = '\t'});
  if (occurs("\t\t")) candidates.push_back({.delimiter = '\t', .runs = true});
  if (occurs(";")) candidates.push_back({.delimiter = ';'});
  if (occurs("|")) candidates.push_back({.delimiter = '|'});
  if (occurs(",") || candidates.empty()) candidates.push_back({.delimiter = ','});
  if (occurs(" ") || occurs("\t")) candidates.push_back({.delimiter = ' '});
  if (occurs(",") && !occurs(";") && sample.lines.back().find_first_of(".\t") == std::string_view::npos)
    candidates.push_back({.delimiter = ';'});
  Dialect best = with_mark(candidates.front());
  if (candidates.size() == 1) return best;
  Merit best_merit;
  for (const Dialect& candidate : candidates) {
    const Dialect dialect = with_mark(candidate);
    const Merit merit = merit_of(sample, file, dialect);
    // Names and dates hold spaces, so those must explain more rows, and not only happen to suit the header.
    const bool outranked =
        dialect.delimiter == ' ' && best.delimiter != ',' && merit.rows < kLeadOfSpaces * best_merit.rows;
    if (outranked || merit.overall <= best_merit.overall) continue;
    best = dialect;
    best_merit = merit;
  }
  // With no block in any dialect, the curves may still lie in rows.
  if (best_merit.overall == 0 && best.delimiter == ',' && !occurs(",")) return with_mark({.delimiter = ' '});
  return best;
}

}  // namespace manysuns::tables
