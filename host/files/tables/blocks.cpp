#include "files/tables/blocks.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "files/tables/advice.h"
#include "files/tables/bounds.h"
#include "files/tables/headings.h"
#include "files/tables/packed_lists.h"
#include "files/tables/row_shape.h"
#include "support/error.h"

namespace manysuns::tables {
namespace {

/// A word or a date is no scrap, and neither is a number with the other decimal mark, or a long list.
bool is_scrap(std::string_view field) {
  if (field.front() <= '9' && field.find('\t') != std::string_view::npos) return true;
  if (field.front() > '9' || field.find_first_not_of("0123456789+-.,;|eE \t") != std::string_view::npos) return false;
  return field.find_first_of(",;|\t ") != std::string_view::npos && !number_with_either_mark(field) &&
         !is_packed_list(field);
}

bool same_names(const std::vector<Heading>& some, const std::vector<Heading>& others) {
  const auto is_in = [](const std::vector<Heading>& all) {
    return [&all](const Heading& own) {
      return !own.all_words || std::ranges::find(all, own.cells, &Heading::cells) != all.end();
    };
  };
  return std::ranges::all_of(some, is_in(others));
}

class BlockFinder {
 public:
  BlockFinder(std::string_view text, std::string_view file, const Dialect& dialect)
      : file_(file), text_bytes_(text.size()), row_(text, file, dialect), scout_(row_) {}

  std::vector<Block> find() {
    while (row_.next()) {
      if (row_.kind() == RowKind::kBlank) {
        after_blank_ = true;
        continue;
      }
      if (row_.kind() == RowKind::kNumbers && row_.width() > kMostColumns)
        fail_at(file_, row_.place().line, "the line has more than the limit of {} columns", kMostColumns);
      in_block_ = in_block_ && continues_block();
      if (!in_block_) look_for_block();
      if (in_block_) add_row(row_);
      last_after_blank_ = std::exchange(after_blank_, false);
    }
    return std::move(blocks_);
  }

 private:
  void look_for_block() {
    if (row_.kind() == RowKind::kNumbers) {
      if (row_.place().offset >= shape_.end_offset) shape_ = find_row_shape(scout_, row_.place());
      const RowFit fit = fit_of(row_, shape_.keys);
      if (fit.texts == 0 && 2 * fit.numbers > shape_.keys.size()) return begin_section();
    }
    if (blocks_.empty() && above_.size() == kMostPreambleLines) {
      advise("{}: it holds no rows of numbers in its first {} lines; {} passes over more", file_, kMostPreambleLines,
             option::kSkipRows);
    }
    if (above_.size() == 2 * kMostPreambleLines) above_.erase(above_.begin() + 1, above_.begin() + kMostPreambleLines);
    above_.push_back(row_.place());
  }

  void begin_section() {
    constexpr std::size_t kMostLinesAbove = 64;
    Top top = read_top(scout_, std::span(above_).last(std::min(above_.size(), kMostLinesAbove)), shape_);
    const std::span flawed = std::span(above_).last(top.flawed_rows);
    Section section{.begin = flawed.empty() ? row_.place() : flawed.front()};
    if (resumes_last_block(top.headings)) {
      if (!has_header(top.headings, false)) section.interruption = first_text_above(top.flawed_rows);
    } else {
      blocks_.push_back({.headings = std::move(top.headings), .keys = shape_.keys});
      keys_ = shape_.keys;
    }
    if (++sections_ > kMostSections)
      fail_at(file_, row_.place().line, "the table passes the limit of {} sections", kMostSections);
    section.first_row = blocks_.back().rows();
    blocks_.back().sections.push_back(std::move(section));
    for (const Place& place : flawed) {
      scout_.seek(place);
      scout_.next();
      add_row(scout_);
    }
    above_.clear();
    shape_.end_offset = 0;
    in_block_ = true;
  }

  static bool has_header(const std::vector<Heading>& headings, bool or_comment) {
    return std::ranges::any_of(headings,
                               [&](const Heading& h) { return h.all_words && !h.recut && (or_comment || !h.comment); });
  }

  /// Whether these are more rows of the last block: under its header again, or under none.
  [[nodiscard]] bool resumes_last_block(const std::vector<Heading>& headings) const {
    if (blocks_.empty()) return false;
    const Block& last = blocks_.back();
    const bool comments_name = !has_header(last.headings, false) || last.rows() < 3;
    if (has_header(headings, comments_name)) return same_names(headings, last.headings);
    const bool recut = std::ranges::any_of(headings, [](const Heading& h) { return h.all_words && h.recut; });
    if (recut && comments_name && !same_names(headings, last.headings)) return false;
    return is_whole(row_) && row_.width() <= last.columns.size() && shape_.keys.size() >= keys_.size();
  }

  TextAt first_text_above(std::size_t flawed_rows) {
    for (const Place& place : std::span(above_).first(above_.size() - flawed_rows)) {
      scout_.seek(place);
      scout_.next();
      if (scout_.kind() != RowKind::kComment) return {place.line, std::string(scout_.line())};
    }
    return {};
  }

  /// Whether the row has numbers where the last block has them, and only there.
  [[nodiscard]] bool is_whole(const Grid& row) const {
    const RowFit fit = fit_of(row, keys_);
    return fit.texts == 0 && fit.numbers > 0 && !has_number_among_words(row);
  }

  [[nodiscard]] bool has_number_among_words(const Grid& row) const {
    const Column& first = blocks_.back().columns.front();
    return row.kind(0) == FieldKind::kNumber && first.numbers == 0 && first.texts > 0;
  }

  bool continues_block() {
    if (row_.kind() != RowKind::kNumbers && row_.kind() != RowKind::kWords) return false;
    const RowFit fit = fit_of(row_, keys_);
    const Block& block = blocks_.back();
    if (fit.texts > 0) return continues_despite_text(fit);
    if (row_.kind() == RowKind::kWords) return reaches_last_key() && whole_row_follows(true);
    // A list of settings may run straight into rows that have no header.
    if (has_number_among_words(row_) && (block.header() == nullptr || row_.width() != block.columns.size())) {
      return find_row_shape(scout_, row_.place()).keys == keys_;
    }
    for (std::size_t c = 0; fit.numbers == 0 && c < std::min(row_.width(), block.columns.size()); ++c) {
      if (row_.kind(c) == FieldKind::kNumber && block.columns[c].numbers > 0) return true;
    }
    return fit.numbers > 0 || (block.header() != nullptr && row_.width() == block.columns.size());
  }

  /// Tells a flawed row from a footer, a title or another header.
  bool continues_despite_text(const RowFit& fit) {
    const std::size_t first = row_.first_filled();
    const std::string_view lead = row_.field(first);
    const bool word_leads = first == keys_.front() && row_.kind(first) == FieldKind::kText &&
                            std::ranges::none_of(lead.substr(0, 2), is_digit);
    const bool set_apart = (after_blank_ && !last_after_blank_) || !reaches_last_key();
    if (row_.kind() == RowKind::kWords) {
      const bool other_mark = number_with_either_mark(row_.field(keys_.front())).has_value();
      return other_mark || (!word_leads && !set_apart && row_.width() == 1);
    }
    if (!after_blank_ && row_.width() > 2 && row_.width() + 1 == shape_.width && !word_leads &&
        whole_row_follows(false))
      return true;
    // Below a gap, that is a header with numbers for names.
    if ((set_apart && fit.numbers < 2) ||
        (word_leads && (set_apart || !(has_the_words_of_a_row() || whole_row_follows(false)))))
      return false;
    // A column that mixes the two, as one of bins does, no longer tells where the block ends.
    if (fit.numbers > 0) std::erase_if(keys_, [&](std::size_t c) { return row_.kind(c) == FieldKind::kText; });
    return true;
  }

  /// A footer has no name of a cell, date or the like, where each row has one.
  [[nodiscard]] bool has_the_words_of_a_row() const {
    const Block& block = blocks_.back();
    bool any = false;
    for (std::size_t c = 0; c < block.columns.size(); ++c) {
      if (block.columns[c].texts != block.rows()) continue;
      if (row_.kind(c) != FieldKind::kText) return false;
      any = true;
    }
    return any && block.rows() > 2;
  }

  [[nodiscard]] bool reaches_last_key() const { return row_.dialect().cells || row_.width() > keys_.back(); }

  /// Looks past the rows of the same kind as this one. The answer holds for all those, so no line is read thrice.
  bool whole_row_follows(bool without_numbers) {
    Lookahead& known = without_numbers ? past_empty_rows_ : past_flawed_rows_;
    if (row_.place().offset < known.end_offset) return known.found;
    known = {.end_offset = text_bytes_, .found = without_numbers};
    for (scout_.seek(row_.after()); scout_.next();) {
      if (scout_.kind() == RowKind::kBlank) continue;
      const RowFit fit = fit_of(scout_, keys_);
      const bool alike = without_numbers ? scout_.kind() == RowKind::kWords && fit.texts == 0
                                         : scout_.kind() == RowKind::kNumbers && fit.texts > 0;
      if (alike) continue;
      const bool ends_rows = without_numbers && scout_.kind() != RowKind::kNumbers && blocks_.back().rows() > 2;
      const bool mostly_whole = without_numbers && fit.numbers > fit.texts;
      known = {scout_.place().offset,
               ends_rows || mostly_whole || (scout_.kind() == RowKind::kNumbers && is_whole(scout_))};
      break;
    }
    return known.found;
  }

  void add_row(const Grid& row) {
    Block& block = blocks_.back();
    const std::size_t index = block.rows();
    if (row.width() > block.columns.size()) {
      columns_in_all_ += row.width() - block.columns.size();
      block.columns.resize(row.width());
    }
    fields_in_all_ += block.columns.size();
    if (++rows_in_all_ > kMostRows || fields_in_all_ > kMostFields || columns_in_all_ > kMostColumnsInAll) {
      fail_at(file_, row.place().line, "the table passes the limit of {} rows, {} fields or {} columns in all",
              kMostRows, kMostFields, kMostColumnsInAll);
    }
    for (std::size_t c = 0; c < row.width(); ++c) {
      Column& column = block.columns[c];
      if (row.kind(c) == FieldKind::kNumber) {
        if (column.values.size() < index) column.values.resize(index, NAN);
        column.values.push_back(row.value(c));
        ++column.numbers;
      } else if (row.kind(c) == FieldKind::kText) {
        if (column.texts++ == 0) column.first_text = {row.place().line, std::string(row.field(c))};
        if (index < kRowsWithScraps && is_scrap(row.field(c))) ++column.scraps;
      }
    }
    // Between spaces, an empty field leaves no trace, but the words behind it move into a column of numbers.
    const bool slipped = (row.dialect().delimiter == ' ' || row.dialect().runs) && row.width() < shape_.width &&
                         fit_of(row, block.keys).texts > 0;
    if (slipped || (row.width() <= block.keys.back() && !row.dialect().cells)) {
      block.short_rows.push_back(
          {static_cast<std::uint32_t>(index), static_cast<std::uint32_t>(std::min(row.width(), block.keys.back()))});
    }
    block.lines.push_back(static_cast<std::uint32_t>(row.place().line));
    block.sections.back().end_row = index + 1;
    block.sections.back().end = row.after();
  }

  /// Scraps serve only to choose the dialect, from fewer rows than this.
  static constexpr std::size_t kRowsWithScraps = 1000;

  struct Lookahead {
    std::size_t end_offset = 0;
    bool found = false;
  };

  std::string_view file_;
  std::size_t text_bytes_;
  Grid row_;
  Grid scout_;
  std::vector<Block> blocks_;
  bool in_block_ = false;
  /// Of the last block, less those that have since held text.
  std::vector<std::size_t> keys_;
  /// The lines since the last block, and the shape of the rows that come next.
  std::vector<Place> above_;
  RowShape shape_;
  Lookahead past_empty_rows_;
  Lookahead past_flawed_rows_;
  bool after_blank_ = false;
  bool last_after_blank_ = false;
  std::size_t sections_ = 0;
  std::size_t rows_in_all_ = 0;
  std::size_t fields_in_all_ = 0;
  std::size_t columns_in_all_ = 0;
};

}  // namespace

std::vector<Block> find_blocks(std::string_view text, std::string_view file, const Dialect& dialect) {
  return BlockFinder(text, file, dialect).find();
}

}  // namespace manysuns::tables
