#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "results/result.h"

namespace manysuns {

/// Derives a first recipe from a lot, of which most cells must be sound.
///
/// Each limit lies some robust sigmas from the lot's median, on the side on which a cell is worse. Power, current,
/// voltage and fill factor also get a generous maximum. Cells that stand out
/// in any value are set aside, and the rest measured again, so that bad cells cannot widen the limits.
class RecipeSuggester {
 public:
  static constexpr std::size_t kLeastCells = 20;

  /// A cell that was not measured is passed over.
  void add(const CellResult& result);

  /// The text of the recipe. Throws where the lot is too small, or is not of one kind.
  [[nodiscard]] std::string suggest(const std::string& name, double sigmas) const;

 private:
  /// For each cell, the values that may be limited. NaN where it has none.
  std::vector<std::vector<double>> cells_;
};

}  // namespace manysuns
