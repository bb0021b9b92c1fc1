// The readers of what a block can hold. Each adds it to `rows.reading`.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "files/curves/table_view.h"

namespace manysuns::readers {

inline constexpr std::size_t kMostKeys = 4;
/// A stated temperature is the surer, as long as a sensor agrees with it so well.
inline constexpr double kSensorAgreesK = 1;

/// What a row's own fields say of its curve.
struct RowKey {
  std::array<std::uint16_t, kMostKeys> labels{};
  double suns = 0;
  double external_ohm = 0;
  std::size_t temperature_level = 0;

  auto operator<=>(const RowKey&) const = default;
};

/// Equal for rows that can belong to one sweep.
struct SweepKind {
  std::size_t current_column = 0;
  std::string current_name;
  RowKey key;
  std::optional<double> suns;
  std::optional<double> temperature_c;
  std::optional<double> area_cm2;
  std::size_t batch_step = 0;

  auto operator<=>(const SweepKind&) const = default;
};

/// The latest sweep of each kind in one table, by its index. Rows further down may carry it on.
using OpenSweeps = std::map<SweepKind, std::size_t>;

/// `file_suns` is what the file's name says.
void read_curves(RowReader& rows, std::optional<double> file_suns, OpenSweeps& open);

/// Whether its curves are one flash: it has a clock that runs through, and the light that was set.
bool is_flash(const BlockView& view);
void read_flash(RowReader& rows);

/// Whether Voc rises with the light, as in a series. In a sorter's table of many cells it does not.
bool is_series(const tables::Block& block, const Roles& roles);
void read_open_circuit(RowReader& rows);
void read_short_circuit(RowReader& rows);

}  // namespace manysuns::readers
