// Which column of a block is what.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "files/curves/column_names.h"
#include "files/curves/labels.h"
#include "files/read_options.h"
#include "files/tables/table.h"
#include "manysuns/diagnostic.h"

namespace manysuns::readers {

struct Role {
  std::size_t column = 0;
  /// For messages: the name in quotes, or the number.
  std::string name;
  Label label;
  /// The header has a name for it, and these are its words.
  bool named = false;
  std::vector<std::string> words;
  /// The user has picked it.
  bool picked = false;

  /// The name, or "column 3".
  [[nodiscard]] std::string in_full() const { return named ? name : "column " + name; }
  /// Whether its name has one of these words, which are separated by spaces.
  [[nodiscard]] bool says(std::string_view any) const { return has_any_word(any, words); }
};

enum class Content : std::uint8_t { kNothing, kCurves, kOpenCircuit, kShortCircuit };

struct Roles {
  ColumnNames names;
  Content content = Content::kNothing;
  /// Of a series, one of each at most: its Voc and its Isc.
  std::vector<Role> voltages;
  std::vector<Role> currents;
  std::optional<Role> light;
  std::optional<Role> time;
  std::optional<Role> monitor;
  std::optional<Role> temperature;
  std::optional<Role> area;
  std::optional<Role> resistor;
  /// Where each of several curves side by side has a column of its own. `light` or `temperature` is then empty.
  std::vector<Role> lights;
  std::vector<Role> temperatures;
  /// These may hold words: "curve", "pixel", "direction".
  std::vector<Role> keys;
  /// A current that says the same as the one in `currents`, as a density or not. Together they give the area.
  std::optional<Role> twin_current;
  /// There is no header, and the two columns are taken for voltage and current.
  bool by_position = false;
  /// Some name is known, so the heading is a header and no stray text.
  bool recognised = false;
  /// What was passed over, for the user to know.
  std::vector<Diagnostic> remarks;
  /// What makes the choice unsafe. It is an error only if the block is read.
  std::optional<Phrase> doubt;

  [[nodiscard]] std::vector<const Role*> numeric() const;
  /// That of the names, or else the block's first.
  [[nodiscard]] std::size_t header_line(const tables::Block& block) const {
    return names.heading != nullptr ? names.heading->line : block.lines.front();
  }
};

Roles find_roles(const tables::Table& table, const tables::Block& block, const ReadOptions& options);

/// For a message.
inline Phrase column_options() { return phrase("{} and {}", option::kVoltageColumn, option::kCurrentColumn); }

/// Says what a block lacks whose content is nothing, and which option helps.
[[noreturn]] void refuse_columns(const tables::Table& table, const tables::Block& block, const Roles& roles,
                                 const ReadOptions& options);

}  // namespace manysuns::readers
