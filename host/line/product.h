#pragma once

#include <memory>
#include <string>
#include <vector>

#include "quality/recipes/recipe.h"
#include "sources/source.h"

namespace manysuns {

/// All that changes with the kind of cell.
struct Product {
  std::string name;
  std::shared_ptr<const SourceSetup> setup;
  std::shared_ptr<const Recipe> recipe;
  /// Judges its standard cell, and has that cell's name. Null where it has none.
  std::shared_ptr<const Recipe> certificate;
  /// Those that it was read from.
  std::vector<SettingsText> texts;
};

}  // namespace manysuns
