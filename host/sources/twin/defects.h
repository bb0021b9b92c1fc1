#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "sources/twin/slice.h"

namespace manysuns::twin {

/// The first `kEvenDefects` are spread over the whole cell, and the others lie in a patch.
inline constexpr std::array<std::string_view, 11> kDefects{
    "shunt",      "broken_fingers", "poor_contact", "low_lifetime", "lost_area", "crack",
    "poor_probe", "dark_corner",    "local_shunt",  "cut_edge",     "breakdown"};
inline constexpr std::size_t kEvenDefects = 5;

/// The range from which each defect's size is drawn. 0 is harmless, and 1 is gross.
struct Severity {
  double least = 0;
  double most = 1;
};

class Dice;

/// An empty `defect` is none.
void damage(CellParameters& cell, std::string_view defect, std::optional<Severity> severity, Dice& dice);

}  // namespace manysuns::twin
