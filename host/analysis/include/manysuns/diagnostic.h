// What a reader or the analysis has to say of a measurement, in a form that a program can act on.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "manysuns/detail/pool.h"

namespace manysuns {

/// A note needs no action. A warning is what a user should know before trusting the result.
enum class Severity : std::uint8_t { kNote, kWarning };

/// Groups of values that may be wrong by more than their sigmas. Join them with `|`.
enum class Doubt : std::uint8_t {
  kNothing = 0,
  kIsc = 1,
  kVoc = 2,
  /// The maximum power point and the fill factor.
  kPower = 4,
  /// What needs the light or the area: the efficiency, and current densities.
  kEfficiency = 8,
  /// Rs and all that is made from it: its parts, the losses, the fits and the other methods.
  kResistance = 16,
  /// The shunt and the reverse currents.
  kShunt = 32,
  /// The values at standard conditions, beyond what the other groups say of them.
  kStc = 64,
  kEverything = 127,
};

constexpr Doubt operator|(Doubt a, Doubt b) {
  return static_cast<Doubt>(static_cast<unsigned>(a) | static_cast<unsigned>(b));
}

/// Whether the two have a group in common.
constexpr bool overlap(Doubt a, Doubt b) { return (static_cast<unsigned>(a) & static_cast<unsigned>(b)) != 0; }

/// The views point to constants, and so stay valid.
struct Diagnostic {
  /// Such as "cell_warmed". A code keeps its meaning in later releases, and new codes may come.
  std::string_view code;
  Severity severity = Severity::kWarning;
  /// Values that are there, but that no verdict should rest on.
  Doubt in_doubt = Doubt::kNothing;
  /// The setting that settles it, by its name in Python, such as "cells_in_series". Empty where there is none.
  std::string_view option;
  /// For people. Its wording may change.
  std::string text;
};

/// A range of Diagnostic with `begin`, `end`, `size` and `empty`.
using Diagnostics = detail::Pool<Diagnostic>;

}  // namespace manysuns
