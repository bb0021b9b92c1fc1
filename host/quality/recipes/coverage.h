#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "quality/recipes/recipe.h"

namespace manysuns {

struct Flaw {
  /// The place of a bin that it touches.
  std::size_t bin = 0;
  std::string text;
};

/// Each list holds the first few.
struct Coverage {
  std::vector<Flaw> overlaps;
  std::vector<Flaw> gaps;
  /// The search for gaps was given up, since it can grow exponentially with the count of values.
  bool too_intricate = false;
};

/// Finds where two bins would take the same cell, and where none would. A gap lies between the outermost edges, or
/// among the classes, that the bins name: a cell beyond those is simply outside the bins.
///
/// A value must be divided by classes or by edges, and not by both.
Coverage check_coverage(const std::vector<Operand>& values, const std::vector<Bin>& bins);

}  // namespace manysuns
