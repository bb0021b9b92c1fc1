#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "files/tables/advice.h"
#include "files/tables/table.h"

namespace manysuns::readers {

/// A block's headings, sorted into names, units and titles.
struct ColumnNames {
  /// The line of names. Null where the block has none.
  const tables::Heading* heading = nullptr;
  /// One for each column. A name has the unit from a row of units added in brackets.
  std::vector<std::string> names;
  std::vector<std::string> titles;
  /// Why the names cannot be trusted to stand over their columns.
  std::optional<tables::Mismatch> mismatch;

  /// For a message: the name in quotes, or the number.
  [[nodiscard]] std::string describe(std::size_t column) const;
  /// For a message: the first few, in quotes.
  [[nodiscard]] std::string list() const;
  /// `wanted` is a name, in any letter case and with or without its unit, or a number from 1. Throws where several
  /// columns have that name.
  [[nodiscard]] std::optional<std::size_t> find(const std::string& wanted, const std::string& file) const;
};

/// Of the headings, the names are the one that calls a column `wanted`, or else the one with the most known words.
ColumnNames name_columns(const tables::Table& table, const tables::Block& block, const std::string& wanted = {});

/// Throws the mismatch, if there is one. `options` are those that name columns by number.
void require_match(const tables::Table& table, const ColumnNames& names, const Phrase& options);

}  // namespace manysuns::readers
