#include "sorting/judge.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace manysuns {
namespace {

/// With as many digits as it takes to tell the value from its limit.
std::string beside(double value, double bound) {
  int digits = 5;
  while (digits < 17 && fmt::format("{:.{}g}", value, digits) == fmt::format("{:.{}g}", bound, digits)) ++digits;
  return fmt::format("{:.{}g}", value, digits);
}

double guard_band(const Limit& limit, const Json& result) {
  std::string sigma_path = limit.value;
  sigma_path.insert(sigma_path.rfind('.') + 1, "sigma_");
  return limit.guard_sigmas * std::hypot(limit.uncertainty, number_at(result, sigma_path).value_or(0));
}

std::optional<std::string> breach(const Limit& limit, double value, double guard) {
  const auto reason = [&](double bound, double margin, const char* side, const char* kind) {
    const std::string place = margin < 0 ? side : fmt::format("within the guard band of {:.2g} at", guard);
    return fmt::format("{} is {}, {} the {} of {}", limit.value, beside(value, bound), place, kind, bound);
  };
  if (limit.min && value - *limit.min < guard) return reason(*limit.min, value - *limit.min, "below", "minimum");
  if (limit.max && *limit.max - value < guard) return reason(*limit.max, *limit.max - value, "above", "maximum");
  return std::nullopt;
}

}  // namespace

Judgement judge(const Recipe& recipe, const Json& result) {
  if (const std::string cause = text_at(result, "not_measured.cause"); !cause.empty()) {
    return {
        false, recipe.retest_bin, {fmt::format("not measured: {}: {}", cause, text_at(result, "not_measured.detail"))}};
  }
  Judgement judgement{.bin = kPassBin};
  std::vector<std::string> unknown;
  const auto value_of = [&](const std::string& name) {
    const auto value = number_at(result, name);
    if (value && std::isfinite(*value)) return value;
    if (std::ranges::find(unknown, name) == unknown.end()) unknown.push_back(name);
    return std::optional<double>();
  };
  for (const Limit& limit : recipe.limits) {
    const auto value = value_of(limit.value);
    if (auto reason = value ? breach(limit, *value, guard_band(limit, result)) : std::nullopt) {
      judgement.reasons.push_back(std::move(*reason));
    }
  }
  if (const auto value = recipe.bins.empty() ? std::nullopt : value_of(recipe.bin_by);
      value && judgement.reasons.empty()) {
    const auto bin = std::ranges::find_if(recipe.bins, [&](const Bin& b) {
      return *value >= b.min.value_or(-HUGE_VAL) && *value < b.max.value_or(HUGE_VAL);
    });
    if (bin != recipe.bins.end()) {
      judgement.bin = bin->name;
    } else {
      const auto distance = [&](const std::optional<double>& edge) {
        return std::abs(edge.value_or(HUGE_VAL) - *value);
      };
      std::optional<double> nearest;
      for (const Bin& other : recipe.bins) nearest = std::ranges::min({nearest, other.min, other.max}, {}, distance);
      judgement.reasons.push_back(fmt::format("{} is {}, outside the bins, which end at {}", recipe.bin_by,
                                              beside(*value, nearest.value_or(0)), nearest.value_or(0)));
    }
  }
  if (!unknown.empty()) judgement.bin = recipe.retest_bin;
  if (!judgement.reasons.empty()) judgement.bin = recipe.reject_bin;
  for (const std::string& name : unknown)
    judgement.reasons.push_back(name + " has no value, so its limit cannot be checked");
  judgement.pass = judgement.reasons.empty();
  return judgement;
}

}  // namespace manysuns
