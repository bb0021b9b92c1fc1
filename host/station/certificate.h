#pragma once

#include "quality/recipes/recipe.h"

namespace manysuns {

/// The certificate of a standard cell, as the recipe that judges a check. It has the cell's name, a limit for each
/// certified value, and only the bin "check", with the number 0. Throws one error that names every mistake.
Recipe read_certificate(const SettingsText& text);

}  // namespace manysuns
