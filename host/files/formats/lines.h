#pragma once

#include <algorithm>
#include <string_view>
#include <vector>

#include "files/tables/fields.h"
#include "files/tables/grid.h"
#include "files/tables/source.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::readers {

/// A format is known by the start of its text.
inline std::string_view start_of(const tables::SourceText& source) {
  constexpr std::size_t kBytesSearched = 16384;
  return std::string_view(source.sheets.front().text).substr(0, kBytesSearched);
}

/// Walks through an instrument's file, and knows where it is.
class Lines {
 public:
  Lines(const tables::SourceText& source, char delimiter)
      : file_(source.name), rest_(source.sheets.front().text), delimiter_(delimiter) {}

  bool next() {
    if (rest_.empty()) return false;
    tables::split_fields(tables::take_bounded_line(rest_, file_, ++number_), delimiter_, fields_);
    return true;
  }

  /// Empty past the end of the line.
  [[nodiscard]] std::string_view field(std::size_t index) const { return index < fields_.size() ? fields_[index] : ""; }
  [[nodiscard]] const std::vector<std::string_view>& fields() const { return fields_; }
  [[nodiscard]] bool blank() const { return std::ranges::all_of(fields_, &std::string_view::empty); }

  /// With either decimal mark, since testers write that of their computer's locale.
  [[nodiscard]] double number(std::size_t index) const {
    double value = 0;
    const char mark = field(index).find(',') != std::string_view::npos ? ',' : '.';
    if (tables::read_field(field(index), mark, value) != tables::FieldKind::kNumber) {
      refuse(fmt::format("{} in column {} is not a number", in_quotes(field(index)), index + 1));
    }
    return value;
  }
  [[nodiscard]] double positive(std::size_t index) const {
    if (!(number(index) > 0))
      refuse(fmt::format("{} in column {} must be above zero", in_quotes(field(index)), index + 1));
    return number(index);
  }

  [[nodiscard]] char delimiter() const { return delimiter_; }

  [[noreturn]] void refuse(std::string_view cause) const { fail_at(file_, number_, "{}", cause); }

 private:
  std::string_view file_;
  std::string_view rest_;
  char delimiter_;
  std::size_t number_ = 0;

  std::vector<std::string_view> fields_;
};

}  // namespace manysuns::readers
