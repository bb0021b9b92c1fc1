#include "quality/recipes/judge.h"

#include <algorithm>
#include <cmath>

#include "results/cause.h"

namespace manysuns {
namespace {

double guard_band(const Limit& limit, const Values& values) {
  const auto sigma = limit.value.id ? value_table()[*limit.value.id].sigma : std::nullopt;
  return limit.guard_sigmas * std::hypot(limit.uncertainty, sigma ? values[*sigma].value_or(0) : 0);
}

std::optional<Reason> breach(const Limit& limit, double value, double guard) {
  const auto reason = [&](Reason::Kind kind, double bound, double margin) {
    return Reason{kind, limit.value.key, value, bound, margin < 0 ? std::nullopt : std::optional(guard)};
  };
  if (limit.min && value - *limit.min < guard) return reason(Reason::Kind::kTooLow, *limit.min, value - *limit.min);
  if (limit.max && *limit.max - value < guard) return reason(Reason::Kind::kTooHigh, *limit.max, *limit.max - value);
  return std::nullopt;
}

/// `bins` are those that the cell's earlier values have left, and the one at `place` fits none of them.
Reason outside_reason(const Operand& operand, double value, const std::vector<const Bin*>& bins, std::size_t place) {
  double nearest = HUGE_VAL;
  for (const Bin* bin : bins) {
    for (const double edge : {bin->spans[place].min, bin->spans[place].max}) {
      if (std::abs(edge - value) < std::abs(nearest - value)) nearest = edge;
    }
  }
  return {Reason::Kind::kNoBin, operand.key, value, std::isinf(nearest) ? std::nullopt : std::optional(nearest)};
}

Judgement sent_to(const Bin& bin, const std::vector<Reason>& reasons, const CellResult& result) {
  return {reasons.empty(), bin.name, reasons, bin.number, cause_of(reasons, result)};
}

}  // namespace

std::optional<double> value_of(const Operand& operand, const CellResult& result) {
  std::optional<double> value;
  if (operand.id) {
    value = result.analysis.values[*operand.id];
  } else if (const auto input = result.inputs.find(std::string_view(operand.key).substr(kInputPrefix.size()));
             input != result.inputs.end()) {
    value = input->second;
  }
  return value && std::isfinite(*value) ? value : std::nullopt;
}

bool is_surely_too_weak(const Recipe& recipe, const CellResult& result) {
  const auto is_below = [&](const Operand& operand, double least) {
    const auto value = value_of(operand, result);
    if (!value || !operand.id || result.analysis.doubt_of(*operand.id) != nullptr ||
        !(operand.key.ends_with(".pmp_w") || operand.key.ends_with(".efficiency")))
      return false;
    const auto sigma = value_table()[*operand.id].sigma;
    return sigma && *value + 3 * result.analysis.values[*sigma].value_or(0) < least;
  };
  for (std::size_t place = 0; place < recipe.bin_values.size(); ++place) {
    if (std::ranges::all_of(recipe.bins,
                            [&](const Bin& bin) { return is_below(recipe.bin_values[place], bin.spans[place].min); }))
      return true;
  }
  return std::ranges::any_of(recipe.limits,
                             [&](const Limit& limit) { return limit.min && is_below(limit.value, *limit.min); });
}

Judgement judge(const Recipe& recipe, const CellResult& result) {
  if (result.not_measured) return sent_to(recipe.retest, {{.fault = *result.not_measured}}, result);
  std::vector<Reason> reasons;
  std::vector<Reason> unknown;
  const auto look_up = [&](const Operand& operand) {
    const auto value = value_of(operand, result);
    const ResultDiagnostic* doubt = value && operand.id ? result.analysis.doubt_of(*operand.id) : nullptr;
    if (value && doubt == nullptr) return value;
    const Reason reason{.kind = value ? Reason::Kind::kInDoubt : Reason::Kind::kMissing,
                        .value = operand.key,
                        .measured = value,
                        .doubt = value ? doubt->code : ""};
    if (std::ranges::find(unknown, reason) == unknown.end()) unknown.push_back(reason);
    return std::optional<double>();
  };
  for (const Limit& limit : recipe.limits) {
    const auto value = look_up(limit.value);
    if (auto reason = value ? breach(limit, *value, guard_band(limit, result.analysis.values)) : std::nullopt)
      reasons.push_back(std::move(*reason));
  }

  std::vector<const Bin*> bins;
  bins.reserve(recipe.bins.size());
  for (const Bin& bin : recipe.bins) bins.push_back(&bin);
  for (std::size_t place = 0; place < recipe.bin_values.size(); ++place) {
    const auto value = look_up(recipe.bin_values[place]);
    if (!value || !reasons.empty()) continue;
    const auto misses = [&](const Bin* bin) { return !bin->spans[place].holds(*value); };
    if (std::ranges::all_of(bins, misses))
      reasons.push_back(outside_reason(recipe.bin_values[place], *value, bins, place));
    std::erase_if(bins, misses);
  }

  const Bin& bin = !reasons.empty() ? recipe.reject : (unknown.empty() ? *bins.at(0) : recipe.retest);
  reasons.insert(reasons.end(), unknown.begin(), unknown.end());
  return sent_to(bin, reasons, result);
}

}  // namespace manysuns
