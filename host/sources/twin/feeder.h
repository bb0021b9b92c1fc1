#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "sources/twin/cell.h"
#include "sources/twin/defects.h"
#include "sources/twin/front_end.h"

namespace manysuns::twin {

inline constexpr std::array<std::string_view, 3> kCellTypes{"perc", "topcon", "hjt"};
/// What can go wrong with the station. Each has the name of the "not measured" cause that it must bring about.
inline constexpr std::array<std::string_view, 6> kFaults{"empty_nest",  "lost_contact", "clipping",
                                                         "wrong_light", "temperature",  "interlock"};

/// "lifetime" is that which the passivation allows: it raises J01.
inline constexpr std::array<std::string_view, 6> kDrifts{"contact", "fingers", "lifetime", "bulk", "doping", "led"};

struct FeedOptions {
  std::string cell_type = "perc";
  std::uint64_t seed = 1;
  double defect_rate = 0.05;
  double fault_rate = 0;
  /// Where one is named, every defect or fault is of that kind.
  std::string defect;
  std::string fault;
  /// The same cell stays in the nest, and only the noise differs from flash to flash.
  bool same_cell = false;
  /// That cell is the nominal one of its type, at 25 °C.
  bool reference_cell = false;
  /// What gets worse, by this fraction, from flash `drift_start` on and over `drift_cells` flashes. None is a step.
  std::string drift;
  double drift_size = 0.1;
  std::int64_t drift_start = 0;
  std::int64_t drift_cells = 0;
  /// In the place of the cell type's typical cell.
  std::optional<CellParameters> own_cell;
  /// A factor on how much the cells differ from each other.
  double spread = 1;
  FrontEnd front_end;
  /// With it, defects are of every kind. Without it they are gross, and uneven only where one is named.
  std::optional<Severity> severity;
};

/// What one flash meets.
struct Nest {
  CellParameters cell;
  double temperature_c = 25;
  std::string_view defect;
  std::string_view fault;
  /// When a fault that strikes in mid-flash does so, as a fraction of the flash.
  double fault_time = 0;
  std::uint64_t noise_seed = 0;
  /// The fraction of their light that the LEDs have lost.
  double led_ageing = 0;
  FrontEnd front_end;
};

/// The typical cell of a type.
CellParameters nominal_cell(std::string_view cell_type);

/// The typical cell of those that `options` feed in.
CellParameters typical_cell(const FeedOptions& options);

/// The nest of flash number `index`. It depends on nothing but its arguments.
Nest feed(const FeedOptions& options, std::uint64_t index);

}  // namespace manysuns::twin
