#pragma once

#include "quality/recipes/recipe.h"
#include "results/result.h"
#include "results/verdict.h"

namespace manysuns {

/// Sorts a cell by its result. The line and `resort` both use this, so they cannot disagree.
///
/// A cell that breaks a limit is rejected. One that was not measured, or that breaks none but lacks a value that
/// the recipe needs, goes to the re-test bin. A value in doubt counts as lacking: it neither passes nor rejects.
Judgement judge(const Recipe& recipe, const CellResult& result);

/// Whether the cell's power or efficiency lies three sigmas or more below a minimum, or below every bin. Nothing else
/// that a flash could show would then save it.
bool is_surely_too_weak(const Recipe& recipe, const CellResult& result);

std::optional<double> value_of(const Operand& operand, const CellResult& result);

}  // namespace manysuns
