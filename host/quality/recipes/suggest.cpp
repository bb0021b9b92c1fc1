#include "quality/recipes/suggest.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "analysis/numerics/median.h"
#include "support/error.h"
#include "support/settings.h"
#include "support/text.h"

namespace manysuns {
namespace {

struct Watched {
  std::string_view key;
  std::string_view cause;
  /// Resistances and leaks are worse when high, and skewed, so they are taken in logarithms. All else is worse when
  /// low.
  bool worse_high;
  /// The least sigma, as a fraction, so that a lot of nearly equal cells does not set limits within a station's drift.
  double least_sigma;
};

// The causes come first, since a PLC gets a code for the first reason.
constexpr std::array kWatched{
    Watched{"reverse.current1_a", "A shunt. A hard one never lets the ramp reach the second reverse voltage", true,
            0.2},
    Watched{"reverse.current2_a", "A shunt, or early breakdown", true, 0.2},
    Watched{"turek.unevenness", "A crack, or a poor probe", true, 0.1},
    Watched{"lr_rs.infinity_ohm", "Broken fingers, or a resistive emitter", true, 0.03},
    Watched{"lr_rs.nondistributed_ohm", "Poor contact", true, 0.03},
    Watched{"stc.voc_v", "Low lifetime", false, 1e-3},
    Watched{"stc.isc_a", "Lost area", false, 2e-3},
    Watched{"stc.ff", "Any other loss of fill factor", false, 1e-3},
    Watched{"stc.pmp_w", "Too little power", false, 2e-3}};
constexpr std::size_t kUnevenness = 2;
constexpr std::size_t kIsc = 6;
constexpr std::size_t kPmp = 8;
static_assert(kWatched[kUnevenness].key == "turek.unevenness" && kWatched[kIsc].key == "stc.isc_a" &&
              kWatched[kPmp].key == "stc.pmp_w");

/// A reverse current below this part of Isc harms no module, however rare it is.
constexpr double kHarmlessLeak = 0.04;
/// A sound cell's unevenness is mostly noise. With this much more, the analysis is about to withhold the split of Rs,
/// and a higher limit would send such cells round to re-test for ever.
constexpr double kTellingUnevenness = 0.035;
/// A cell that is this much better than the median was misread, as when a tester changes its unit.
constexpr double kMostGain = 0.1;
constexpr double kStandOutSigmas = 4;

using Cell = std::vector<double>;

/// Of the values, or of their logarithms.
struct Spread {
  double centre = 0;
  double sigma = 0;
};
using Spreads = std::array<std::optional<Spread>, kWatched.size()>;

double on_scale(std::size_t row, double value) {
  return kWatched[row].worse_high ? std::log(std::max(value, 1e-12)) : value;
}

/// Empty where most cells lack the value.
std::optional<Spread> spread_of(const std::vector<const Cell*>& cells, std::size_t row) {
  std::vector<double> values;
  for (const Cell* cell : cells) {
    if (!std::isnan((*cell)[row])) values.push_back(on_scale(row, (*cell)[row]));
  }
  if (2 * values.size() <= cells.size()) return std::nullopt;
  const double centre = median(values);
  for (double& value : values) value = std::abs(value - centre);
  // Half of a normal distribution lies within 0.6745 sigma.
  const double least = kWatched[row].least_sigma * (kWatched[row].worse_high ? 1 : std::abs(centre));
  return Spread{centre, std::max(median(values) / 0.6745, least)};
}

std::optional<double> limit_of(const Spreads& spreads, std::size_t row, double sigmas) {
  if (!spreads[row]) return std::nullopt;
  if (!kWatched[row].worse_high) return spreads[row]->centre - sigmas * spreads[row]->sigma;
  if (row == kUnevenness) return std::exp(spreads[row]->centre) + kTellingUnevenness;
  const double harmless =
      kWatched[row].key.starts_with("reverse.") && spreads[kIsc] ? kHarmlessLeak * spreads[kIsc]->centre : 0;
  return std::max(std::exp(spreads[row]->centre + sigmas * spreads[row]->sigma), harmless);
}

/// For a value that is worse when low. It lies twice as far out as the minimum, or more, so that it rejects no good
/// cell.
std::string upper_bound_text(const Spread& spread, std::size_t row, double sigmas) {
  if (kWatched[row].worse_high) return {};
  const double most = spread.centre + std::max(2 * sigmas * spread.sigma, kMostGain * spread.centre);
  return fmt::format(", max = {:.4g}", kWatched[row].key == "stc.ff" ? std::min(most, 1.0) : most);
}

/// Leaves the usual cells in `cells`.
Spreads set_aside_the_unusual(std::vector<const Cell*>& cells) {
  constexpr int kMostRounds = 5;
  Spreads spreads;
  for (int round = 0; round < kMostRounds; ++round) {
    for (std::size_t row = 0; row < spreads.size(); ++row) spreads[row] = spread_of(cells, row);
    std::size_t removed = 0;
    for (std::size_t row = 0; row < spreads.size(); ++row) {
      const auto limit = limit_of(spreads, row, kStandOutSigmas);
      if (!limit) continue;
      removed += std::erase_if(cells, [&](const Cell* cell) {
        return kWatched[row].worse_high ? (*cell)[row] > *limit : (*cell)[row] < *limit;
      });
    }
    if (removed == 0) break;
  }
  return spreads;
}

/// About six bins over the bulk of the lot, with round edges. The lowest reaches down to the limit.
std::string bin_lines(const Spread& power, const std::string& lowest) {
  const double decade = std::pow(10, std::floor(std::log10(power.sigma)));
  const double width = decade * (power.sigma < 2 * decade ? 1 : (power.sigma < 5 * decade ? 2 : 5));
  const int decimals = std::max(-static_cast<int>(std::lround(std::log10(decade))), 0);
  std::string text;
  std::string edge = lowest;
  const double first_w = std::max(power.centre - 2 * power.sigma, std::stod(lowest) + width / 2);
  for (auto step = std::llround(std::ceil(first_w / width));
       static_cast<double>(step) * width < power.centre + 2 * power.sigma; ++step) {
    const std::string next = fmt::format("{:.{}f}", static_cast<double>(step) * width, decimals);
    text += fmt::format("  {{ name = \"{0}\", min = {0}, max = {1} }},\n", std::exchange(edge, next), next);
  }
  return text + fmt::format("  {{ name = \"{0}\", min = {0} }},\n", edge);
}

}  // namespace

void RecipeSuggester::add(const CellResult& result) {
  if (result.not_measured) return;
  Cell& cell = cells_.emplace_back();
  for (const Watched& watched : kWatched) cell.push_back(result.value(watched.key).value_or(NAN));
}

std::string RecipeSuggester::suggest(const std::string& name, double sigmas) const {
  if (cells_.size() < kLeastCells) {
    fail("a recipe needs {} measured cells or more, and there are {}", kLeastCells, cells_.size());
  }
  std::vector<const Cell*> usual;
  usual.reserve(cells_.size());
  for (const Cell& cell : cells_) usual.push_back(&cell);
  const Spreads spreads = set_aside_the_unusual(usual);
  if (!spreads[kPmp]) fail("most of the cells have no {}, so there is nothing to bin by", kWatched[kPmp].key);
  if (3 * usual.size() < cells_.size() || !(*limit_of(spreads, kPmp, sigmas) > 0)) {
    fail("the {} differ too much to tell what a sound one is; pick a lot of one kind", counted(cells_.size(), "cell"));
  }

  std::string limits;
  for (std::size_t row = 0; row < kWatched.size(); ++row) {
    const Watched& watched = kWatched[row];
    if (const auto limit = limit_of(spreads, row, sigmas)) {
      limits += fmt::format("  # {}. The median is {:.4g}.\n  {{ value = \"{}\", {} = {:.4g}{} }},\n", watched.cause,
                            watched.worse_high ? std::exp(spreads[row]->centre) : spreads[row]->centre, watched.key,
                            watched.worse_high ? "max" : "min", *limit, upper_bound_text(*spreads[row], row, sigmas));
    } else {
      limits += fmt::format("  # No limit on {}: most cells of the lot have no such value.\n", watched.key);
    }
  }
  return fmt::format(
      R"(# Suggested from {} measured cells, of which {} stood out and were set aside. Each limit lies {} sigma from the
# median of the rest. These limits say what is unusual, not what your customers accept; docs/sorting.md explains each key.
format = 1
name = {}

limit = [
{}]

bin_by = "{}"
bin = [
{}]
)",
      cells_.size(), cells_.size() - usual.size(), sigmas, toml_string(name), limits, kWatched[kPmp].key,
      bin_lines(*spreads[kPmp], fmt::format("{:.4g}", *limit_of(spreads, kPmp, sigmas))));
}

}  // namespace manysuns
