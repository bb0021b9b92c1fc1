#include "formats/table.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <unordered_map>

#include "formats/quoted_lines.h"
#include "formats/units.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

using Fields = std::vector<std::string_view>;

/// The layout is judged from this many lines that begin like a number.
constexpr std::size_t kSampleRows = 300;

bool is_blank(const Fields& fields) { return std::ranges::all_of(fields, &std::string_view::empty); }

/// In a column of names, only this tells a spreadsheet's last row from one more measurement.
bool names_a_summary(std::string_view field) {
  constexpr std::array<std::string_view, 12> kWords{"total",   "totals",     "sum",    "summe", "gesamt", "mean",
                                                    "average", "mittelwert", "median", "min",   "max",    "stdev"};
  if (field.empty() || field.size() > 12 || field.front() <= '9') return false;
  return std::ranges::find(kWords, to_lower(field.substr(0, field.find(':')))) != kWords.end();
}

class TableReader {
 public:
  TableReader(std::string_view text, const std::string& file) : rest_(text) { table_.file = file; }

  Table read(const ColumnPicker& only) {
    const std::vector<std::string_view> sample = sample_lines();
    table_.dialect = detect_dialect(sample);
    find_numeric_columns(sample);
    skip_to_data();
    read_header();
    if (only) only_column_ = only(table_);
    do {
      read_row();
    } while (next_line());
    return std::move(table_);
  }

 private:
  struct Counts {
    std::size_t numbers = 0;
    std::size_t texts = 0;
    std::size_t first_text = 0;
  };

  bool next_line() {
    if (rest_.empty()) return false;
    line_ = take_bounded_line(rest_, table_.file, ++line_number_);
    split_fields(line_, table_.dialect.delimiter, fields_);
    if (fields_.size() > kMostColumns) {
      fail_at(table_.file, line_number_, "the line has more than the limit of {} columns", kMostColumns);
    }
    return true;
  }

  [[nodiscard]] std::vector<std::string_view> sample_lines() const {
    std::vector<std::string_view> sample;
    std::size_t row_like = 0;
    std::string_view text = rest_;
    for (std::size_t n = 1; !text.empty() && n <= kMostPreambleLines + kSampleRows && row_like < kSampleRows; ++n) {
      const std::string_view line = take_bounded_line(text, table_.file, n);
      if (is_comment(line) || trim(line).empty()) continue;
      sample.push_back(line);
      const std::size_t start = line.find_first_not_of(" \t\",;|+-.");
      if ((start != std::string_view::npos && line[start] >= '0' && line[start] <= '9') || line.size() > 200)
        ++row_like;
    }
    return sample;
  }

  // Each line votes with the square of its count of numbers, so that rows of data outvote lines of settings.
  void find_numeric_columns(const std::vector<std::string_view>& sample) {
    std::vector<long> votes;
    std::vector<FieldKind> kinds;
    for (const std::string_view line : sample) {
      split_fields(line, table_.dialect.delimiter, fields_);
      kinds.clear();
      double value = 0;
      for (const std::string_view field : fields_)
        kinds.push_back(read_field(field, table_.dialect.decimal_mark, value));
      const long numbers = std::ranges::count(kinds, FieldKind::kNumber);
      if (numbers == 0) continue;
      votes.resize(std::max(votes.size(), std::min(kinds.size(), kMostColumns)));
      for (std::size_t c = 0; c < std::min(kinds.size(), votes.size()); ++c) {
        if (kinds[c] != FieldKind::kMissing) votes[c] += (kinds[c] == FieldKind::kNumber ? 1 : -1) * numbers * numbers;
      }
    }
    const long most = votes.empty() ? 0 : std::ranges::max(votes);
    if (most <= 0) fail("{}: it holds no rows of numbers", table_.file);
    table_.columns.resize(votes.size());
    for (std::size_t c = 0; c < votes.size(); ++c) {
      table_.columns[c].numeric = votes[c] > 0;
      // Columns that only a line of settings reaches do not count towards a full row.
      if (2 * votes[c] > most) {
        ++usual_numbers_;
        usual_width_ = c + 1;
      }
    }
  }

  /// Reads the numeric columns of the current line into `values_`.
  Counts count_fields() {
    Counts counts;
    values_.assign(table_.columns.size(), std::numeric_limits<double>::quiet_NaN());
    for (std::size_t c = 0; c < std::min(fields_.size(), values_.size()); ++c) {
      if (!table_.columns[c].numeric) continue;
      const FieldKind kind = read_field(fields_[c], table_.dialect.decimal_mark, values_[c]);
      if (kind == FieldKind::kNumber) ++counts.numbers;
      if (kind == FieldKind::kText && counts.texts++ == 0) counts.first_text = c;
    }
    return counts;
  }

  [[nodiscard]] std::size_t first_numeric_column() const {
    return static_cast<std::size_t>(std::ranges::find_if(table_.columns, &Column::numeric) - table_.columns.begin());
  }

  /// Whether another header comes within a few lines, so that these numbers are a summary above the real table.
  [[nodiscard]] bool header_follows() const {
    std::string_view ahead = rest_;
    Fields fields;
    for (int lines = 0; lines < 4 && !ahead.empty() && usual_numbers_ > 1; ++lines) {
      const std::string_view line = take_line(ahead);
      split_fields(line, table_.dialect.delimiter, fields);
      const auto names = std::ranges::count_if(
          fields, [](std::string_view field) { return read_label(field).quantity != Quantity::kUnknown; });
      if (names >= 2 && !is_comment(line) && (table_.preamble.empty() || line != table_.preamble.back().text))
        return true;
    }
    return false;
  }

  /// Right under a header, even a damaged or empty value makes a row of data, which must be named as such.
  [[nodiscard]] bool starts_data(const Counts& counts, bool under_header) const {
    if (2 * counts.numbers > usual_numbers_ && (counts.texts == 0 || under_header)) return true;
    if (!under_header) return false;
    if (counts.texts == 0) return fields_.size() >= usual_width_ || counts.numbers > 0;
    const std::string_view text = fields_[counts.first_text];
    const bool has_digits = std::ranges::count_if(text, [](char c) { return c >= '0' && c <= '9'; }) > 2;
    return !std::isnan(values_[first_numeric_column()]) || (usual_numbers_ == 1 && has_digits && fields_.size() > 2);
  }

  void skip_to_data() {
    bool under_header = false;
    while (next_line()) {
      if (is_blank(fields_)) continue;
      if (!is_comment(line_)) {
        const Counts counts = count_fields();
        if (starts_data(counts, under_header) && !header_follows()) return;
        under_header = counts.numbers == 0 && counts.texts >= usual_numbers_;
      }
      if (table_.preamble.size() == kMostPreambleLines) break;
      table_.preamble.push_back({line_number_, std::string(line_)});
    }
    fail("{}: it holds no rows of numbers in its first {} lines", table_.file, kMostPreambleLines);
  }

  /// The fields of a line above the data, if it has one for each column.
  [[nodiscard]] std::optional<std::vector<std::string>> as_header(const TextLine& line) const {
    std::string_view text = line.text;
    if (is_comment(text)) text.remove_prefix(std::min(text.find_first_not_of("#%/ \""), text.size()));
    Fields fields;
    split_fields(text, table_.dialect.delimiter, fields);
    std::vector<std::string> names;
    for (const std::string_view field : fields) {
      const bool unit_of_last = table_.dialect.delimiter == ' ' && fields.size() > fields_.size() && !names.empty() &&
                                (field.starts_with('(') || field.starts_with('['));
      if (unit_of_last) {
        names.back() += fmt::format(" {}", field);
      } else {
        names.emplace_back(field);
      }
    }
    // R and pandas leave out the name of the column of row numbers.
    const bool numbered = names.size() + 1 == fields_.size() && !fields_.back().empty() && names.size() > 1;
    if (numbered && (fields_.front() == "0" || fields_.front() == "1") && !is_comment(line.text)) {
      names.emplace(names.begin());
    }
    const auto named = static_cast<std::size_t>(std::ranges::count_if(names, [](const auto& n) { return !n.empty(); }));
    const bool setting =
        names.front().find_first_of(":=") != std::string::npos && named < std::max<std::size_t>(usual_numbers_, 2);
    if (names.size() < usual_width_ || setting || 2 * named <= usual_numbers_) return std::nullopt;
    return names;
  }

  void read_header() {
    std::vector<TextLine>& above = table_.preamble;
    const auto is_rule = [](const TextLine& line) {
      return line.text.find_first_not_of("-=_+| \t#,;") == std::string::npos;
    };
    std::erase_if(above, is_rule);
    // A comment may stand between the header and the rows. It is the header itself only where there is no other.
    auto at = std::ranges::find_if(above.rbegin(), above.rend(), [](const auto& l) { return !is_comment(l.text); });
    if (at == above.rend() || !as_header(*at)) at = above.rbegin();
    auto names = at != above.rend() ? as_header(*at) : std::nullopt;
    if (!names) return;

    auto last = at;
    const bool units_only = std::ranges::all_of(*names, [](const auto& n) { return n.empty() || looks_like_unit(n); });
    if (const auto higher = units_only && at + 1 != above.rend() ? as_header(*(at + 1)) : std::nullopt) {
      const std::vector<std::string> units = std::exchange(*names, *higher);
      for (std::size_t c = 0; c < std::min(units.size(), names->size()); ++c) {
        if (!units[c].empty()) (*names)[c] += fmt::format(" [{}]", units[c]);
      }
      ++last;
    }
    table_.header_line = last->number;
    header_text_ = last->text;
    units_text_ = at->text;
    Fields titles;
    if (last + 1 != above.rend()) split_fields((last + 1)->text, table_.dialect.delimiter, titles);
    while (names->back().empty()) names->pop_back();
    // A named column that is empty in the rows sampled may yet hold numbers.
    table_.columns.resize(names->size());
    usual_width_ = std::min(usual_width_, names->size());
    for (std::size_t c = 0; c < names->size(); ++c) {
      Column& column = table_.columns[c];
      column.name = (*names)[c];
      column.title = c < titles.size() ? titles[c] : "";
      double value = 0;
      if (c >= fields_.size() || read_field(fields_[c], table_.dialect.decimal_mark, value) == FieldKind::kMissing) {
        late_columns_.push_back(c);
      }
    }
    std::erase_if(late_columns_, [&](std::size_t c) { return table_.columns[c].numeric; });
    above.erase(std::next(last).base(), at.base());
  }

  [[noreturn]] void refuse_field(std::size_t line, std::size_t column, std::string_view field) const {
    const std::string& name = table_.columns[column].name;
    const char other_mark = table_.dialect.decimal_mark == '.' ? ',' : '.';
    double value = 0;
    const bool mixed = read_field(field, other_mark, value) == FieldKind::kNumber;
    fail_at(table_.file, line, "{} in column {} is not a number{}", in_quotes(field),
            name.empty() ? std::to_string(column + 1) : in_quotes(name),
            mixed ? "; the other rows use another decimal mark" : "");
  }

  /// A column takes its kind from the first value in it.
  void settle_late_columns() {
    std::erase_if(late_columns_, [&](std::size_t c) {
      double value = 0;
      const FieldKind kind =
          c < fields_.size() ? read_field(fields_[c], table_.dialect.decimal_mark, value) : FieldKind::kMissing;
      table_.columns[c].numeric = kind == FieldKind::kNumber;
      return kind != FieldKind::kMissing;
    });
  }

  /// Whether the line may begin a footer. It is a damaged row if more rows follow.
  [[nodiscard]] bool starts_with_word(std::size_t first_text) const {
    return first_text == first_numeric_column() && !table_.line_numbers.empty() &&
           fields_[first_text].substr(0, 2).find_first_of("0123456789") == std::string_view::npos;
  }

  [[nodiscard]] bool number_follows(std::size_t column) const {
    Fields fields;
    double value = 0;
    for (std::string_view ahead = rest_; !ahead.empty();) {
      split_fields(take_line(ahead), table_.dialect.delimiter, fields);
      if (column < fields.size() &&
          read_field(fields[column], table_.dialect.decimal_mark, value) == FieldKind::kNumber)
        return true;
    }
    return false;
  }

  /// A column that no one asked for becomes one of text at its first text, as bins do at the first "reject".
  Counts count_past_mixed_columns() {
    Counts counts = count_fields();
    if (counts.texts == 0 || !only_column_ || table_.footer_line != 0) return counts;
    if (starts_with_word(counts.first_text) && !number_follows(counts.first_text)) return counts;
    double value = 0;
    for (std::size_t c = 0; c < std::min(fields_.size(), table_.columns.size()); ++c) {
      if (c != only_column_ && read_field(fields_[c], table_.dialect.decimal_mark, value) == FieldKind::kText)
        table_.columns[c].numeric = false;
    }
    return count_fields();
  }

  void read_row() {
    if (is_blank(fields_) || line_ == header_text_ || line_ == units_text_) return;
    if (is_comment(line_)) {
      if (table_.preamble.size() < kMostPreambleLines) table_.preamble.push_back({line_number_, std::string(line_)});
      return;
    }
    settle_late_columns();
    if (table_.footer_line == 0 && !table_.line_numbers.empty() && names_a_summary(fields_.front())) {
      table_.footer_line = line_number_;
      footer_field_ = fields_.front();
    }
    if (table_.footer_line != 0 && names_a_summary(fields_.front())) return;
    const Counts counts = count_past_mixed_columns();
    if (counts.texts > 0) {
      if (table_.footer_line != 0) return;
      footer_field_ = fields_[counts.first_text];
      if (!starts_with_word(counts.first_text)) refuse_field(line_number_, counts.first_text, footer_field_);
      table_.footer_line = line_number_;
      return;
    }
    if (table_.footer_line != 0) {
      if (2 * counts.numbers > usual_numbers_) refuse_field(table_.footer_line, first_numeric_column(), footer_field_);
      return;
    }
    if (counts.numbers > 0 || fields_.size() >= usual_width_) store_row();
  }

  void store_row() {
    const std::size_t width = table_.columns.size();
    for (std::size_t c = width; c < fields_.size(); ++c) {
      double value = 0;
      if (read_field(fields_[c], table_.dialect.decimal_mark, value) != FieldKind::kNumber) continue;
      fail_at(table_.file, line_number_, "the row has {} fields where the table has {}{}", fields_.size(), width,
              table_.dialect.delimiter == ',' ? "; a decimal comma needs another delimiter, or quotes" : "");
    }
    if (fields_.size() < usual_width_ && table_.first_short_line == 0) table_.first_short_line = line_number_;
    if (table_.line_numbers.size() == kMostRows || (table_.line_numbers.size() + 1) * width > kMostFields) {
      fail_at(table_.file, line_number_, "the table passes the limit of {} rows or {} fields", kMostRows, kMostFields);
    }
    table_.line_numbers.push_back(static_cast<std::uint32_t>(line_number_));
    for (std::size_t c = 0; c < width; ++c) {
      if (!table_.columns[c].numeric && c < fields_.size() && !fields_[c].empty()) {
        values_[c] = label_number(fields_[c]);
        note_text(table_.columns[c], fields_[c]);
      }
      table_.columns[c].values.push_back(values_[c]);
    }
  }

  void note_text(Column& column, std::string_view field) const {
    double value = 0;
    const FieldKind kind = read_field(field, table_.dialect.decimal_mark, value);
    if (kind == FieldKind::kNumber) column.has_numbers = true;
    if (kind == FieldKind::kText && column.first_text.number == 0)
      column.first_text = {line_number_, std::string(field)};
  }

  /// Past the cap the texts are no labels but, say, times of day, and are not worth their memory.
  double label_number(std::string_view text) {
    constexpr std::size_t kMostLabels = 100'000;
    if (labels_.size() < kMostLabels) labels_.try_emplace(text, static_cast<double>(labels_.size()));
    const auto found = labels_.find(text);
    return found != labels_.end() ? found->second : std::numeric_limits<double>::quiet_NaN();
  }

  Table table_;
  std::string_view rest_;
  std::string_view line_;
  std::size_t line_number_ = 0;
  Fields fields_;
  std::vector<double> values_;
  std::size_t usual_numbers_ = 0;
  std::size_t usual_width_ = 0;
  std::optional<std::size_t> only_column_;
  std::vector<std::size_t> late_columns_;
  std::string header_text_;
  std::string units_text_;
  std::string_view footer_field_;
  std::unordered_map<std::string_view, double> labels_;
};

}  // namespace

std::string_view take_bounded_line(std::string_view& text, std::string_view file, std::size_t number) {
  const std::string_view line = take_line(text);
  if (line.size() > kMostLineBytes)
    fail_at(file, number, "the line is longer than the limit of {} bytes", kMostLineBytes);
  return line;
}

Table read_table(std::string_view text, const std::string& file, const ColumnPicker& only) {
  const std::optional<std::string> joined = join_quoted_lines(text);
  return TableReader(joined ? *joined : text, file).read(only);
}

}  // namespace manysuns
