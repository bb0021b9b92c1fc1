#include "files/tables/grid.h"

#include <algorithm>
#include <array>

#include "files/tables/bounds.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::tables {
namespace {

/// Shorter runs of dashes stand for missing values.
bool is_ruled_off(std::string_view line) {
  if (line.find_first_not_of("-=_*~+|,; \t") != std::string_view::npos) return false;
  const std::array runs{"----", "===", "___", "***", "~~~"};
  return std::ranges::any_of(runs, [&](const char* run) { return line.find(run) != std::string_view::npos; });
}

bool ends_a_key(std::string_view field) { return field.ends_with(':') || field.ends_with('='); }

}  // namespace

std::string_view take_bounded_line(std::string_view& text, std::string_view file, std::size_t number) {
  const std::string_view line = take_line(text);
  if (line.size() > kMostLineBytes)
    fail_at(file, number, "the line is longer than the limit of {} bytes", kMostLineBytes);
  return line;
}

bool names_a_summary(std::string_view field) {
  constexpr std::array<std::string_view, 36> kWords{
      "total",    "totals",   "sum",    "summe",   "gesamt",  "mean",   "average",    "avg",
      "median",   "min",      "max",    "minimum", "maximum", "stdev",  "stddev",     "std dev",
      "std.dev",  "std",      "sigma",  "stabw",   "moyenne", "mittel", "mittelwert", "standard deviation",
      "std. dev", "variance", "range",  "count",   "cpk",     "ppk",    "lsl",        "usl",
      "lcl",      "ucl",      "target", "nominal"};
  if (field.size() < 3 || field.size() > 18 || field.front() <= '9' || is_digit(field.back())) return false;
  return std::ranges::find(kWords, to_lower(field.substr(0, field.find_last_not_of(".:") + 1))) != kWords.end();
}

bool Grid::next() {
  if (after_.offset >= text_.size()) return false;
  place_ = after_;
  std::string_view rest = text_.substr(place_.offset);
  line_ = take_bounded_line(rest, file_, place_.line);
  after_ = {text_.size() - rest.size(), place_.line + 1};
  split_fields(line_, dialect_.delimiter, fields_);
  if (dialect_.runs) std::erase(fields_, std::string_view());
  cells_.resize(fields_.size());
  numbers_ = 0;
  for (std::size_t c = 0; c < fields_.size(); ++c) {
    cells_[c].kind = read_field(fields_[c], dialect_.decimal_mark, cells_[c].value, dialect_.thousands);
    if (cells_[c].kind == FieldKind::kNumber) ++numbers_;
  }
  kind_ = kind(0) == FieldKind::kNumber ? RowKind::kNumbers : classify();
  return true;
}

std::size_t Grid::first_filled() const {
  return static_cast<std::size_t>(std::ranges::find_if_not(fields_, &std::string_view::empty) - fields_.begin());
}

RowKind Grid::classify() const {
  const std::size_t first = first_filled();
  // In a table of one column, two quotes are how a missing value is written.
  if (first == width()) return line_ == "\"\"" ? RowKind::kWords : RowKind::kBlank;
  if (is_comment(line_) || (numbers_ == 0 && is_ruled_off(line_))) return RowKind::kComment;
  if (kind(first) == FieldKind::kText) {
    // Spaces cut a key into its words.
    const std::size_t key_end = dialect_.delimiter == ' ' ? width() : first + 1;
    for (std::size_t c = first; c < key_end && kind(c) == FieldKind::kText; ++c) {
      if (ends_a_key(fields_[c]) && (numbers_ > 0 || !ends_a_key(field(c + 1)))) return RowKind::kStatement;
    }
    if (numbers_ > 0 && names_a_summary(fields_[first])) return RowKind::kStatement;
  }
  return numbers_ > 0 ? RowKind::kNumbers : RowKind::kWords;
}

}  // namespace manysuns::tables
