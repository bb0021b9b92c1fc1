#include "quality/recipes/coverage.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <numeric>
#include <set>

#include "support/text.h"

namespace manysuns {
namespace {

constexpr std::size_t kMostFlaws = 20;
constexpr std::int64_t kMostGapSteps = 50'000'000;

bool is_unbounded(const Span& span) { return span.classes.empty() && std::isinf(span.min) && std::isinf(span.max); }

std::string span_text(const Span& span) {
  if (!span.classes.empty()) return fmt::format("{}", fmt::join(span.classes, " or "));
  if (std::isinf(span.min)) return fmt::format("below {}", span.max);
  return std::isinf(span.max) ? fmt::format("from {} up", span.min) : fmt::format("from {} to {}", span.min, span.max);
}

std::string region_text(const std::vector<Operand>& values, const std::vector<Span>& region) {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < region.size(); ++i) {
    if (is_unbounded(region[i])) continue;
    if (values.size() == 1 && region[i].classes.empty()) return span_text(region[i]);
    parts.push_back(fmt::format("{} is {}", values[i].key, span_text(region[i])));
  }
  return parts.empty() ? "everywhere" : fmt::format("where {}", fmt::join(parts, " and "));
}

std::optional<Span> shared_span(const Span& one, const Span& other) {
  Span both{std::max(one.min, other.min), std::min(one.max, other.max)};
  if (one.classes.empty() && other.classes.empty()) return both.min < both.max ? std::optional(both) : std::nullopt;
  std::ranges::copy_if(one.classes.empty() ? other.classes : one.classes, std::back_inserter(both.classes),
                       [&](double value) { return one.holds(value) && other.holds(value); });
  return both.classes.empty() ? std::nullopt : std::optional(both);
}

std::vector<Flaw> find_overlaps(const std::vector<Operand>& values, const std::vector<Bin>& bins) {
  std::vector<Flaw> overlaps;
  std::vector<Span> region;
  for (std::size_t later = 1; later < bins.size() && overlaps.size() < kMostFlaws; ++later) {
    for (std::size_t earlier = 0; earlier < later && overlaps.size() < kMostFlaws; ++earlier) {
      for (region.clear(); region.size() < values.size();) {
        auto both = shared_span(bins[earlier].spans[region.size()], bins[later].spans[region.size()]);
        if (!both) break;
        region.push_back(std::move(*both));
      }
      if (region.size() < values.size()) continue;
      overlaps.push_back({later, fmt::format("bins {} and {} overlap {}", in_quotes(bins[earlier].name),
                                             in_quotes(bins[later].name), region_text(values, region))});
    }
  }
  return overlaps;
}

/// The parts into which the bins cut one value. Each lies wholly inside or outside any bin's span.
std::vector<Span> pieces_of(std::size_t value, const std::vector<Bin>& bins) {
  std::set<double> edges;
  std::set<double> classes;
  for (const Bin& bin : bins) {
    const Span& span = bin.spans[value];
    classes.insert(span.classes.begin(), span.classes.end());
    if (span.classes.empty() && !is_unbounded(span)) edges.insert({span.min, span.max});
  }
  std::vector<Span> pieces;
  pieces.reserve(classes.size() + edges.size());
  for (const double one : classes) pieces.push_back({.classes = {one}});
  for (auto edge = edges.begin(); edge != edges.end() && std::next(edge) != edges.end(); ++edge)
    pieces.push_back({*edge, *std::next(edge)});
  if (pieces.empty()) pieces.emplace_back();
  return pieces;
}

/// Cuts along one value after another, and follows the bins that are left in each slab.
class GapSearch {
 public:
  GapSearch(const std::vector<Operand>& values, const std::vector<Bin>& bins) : values_(values), bins_(bins) {
    for (std::size_t value = 0; value < values.size(); ++value) pieces_.push_back(pieces_of(value, bins));
    std::vector<std::size_t> all(bins.size());
    std::iota(all.begin(), all.end(), 0);
    search(all);
  }

  std::vector<Flaw> gaps;
  std::int64_t steps = 0;

 private:
  struct Slab {
    Span span;
    std::vector<std::size_t> bins;
  };

  /// Neighbouring pieces with the same bins make one slab.
  std::vector<Slab> cut(std::size_t value, const std::vector<std::size_t>& among) {
    std::vector<Slab> slabs;
    for (const Span& piece : pieces_[value]) {
      const double inside = piece.classes.empty() ? piece.min : piece.classes.front();
      Slab slab{piece};
      std::ranges::copy_if(among, std::back_inserter(slab.bins),
                           [&](std::size_t bin) { return bins_[bin].spans[value].holds(inside); });
      steps += std::ssize(among) + 10;
      if (slabs.empty() || slabs.back().bins != slab.bins) {
        slabs.push_back(std::move(slab));
      } else {
        slabs.back().span.max = piece.max;
        std::ranges::copy(piece.classes, std::back_inserter(slabs.back().span.classes));
      }
    }
    return slabs;
  }

  // NOLINTNEXTLINE(misc-no-recursion): it is as deep as there are values, and those are few.
  void search(const std::vector<std::size_t>& among) {
    if (region_.size() == values_.size()) return;
    const std::vector<Slab> slabs = cut(region_.size(), among);
    for (std::size_t i = 0; i < slabs.size() && gaps.size() < kMostFlaws && steps <= kMostGapSteps; ++i) {
      region_.push_back(slabs[i].span);
      if (slabs[i].bins.empty()) {
        name_gap(i > 0 ? slabs[i - 1].bins : among, i + 1 < slabs.size() ? slabs[i + 1].bins : among);
      } else {
        search(slabs[i].bins);
      }
      region_.pop_back();
    }
  }

  void name_gap(const std::vector<std::size_t>& below, const std::vector<std::size_t>& above) {
    const std::string who = values_.size() == 1 ? fmt::format("bins {} and {}", in_quotes(bins_[below.front()].name),
                                                              in_quotes(bins_[above.front()].name))
                                                : "the bins";
    gaps.push_back({above.front(), fmt::format("{} leave a gap {}", who, region_text(values_, region_))});
  }

  const std::vector<Operand>& values_;
  const std::vector<Bin>& bins_;
  std::vector<std::vector<Span>> pieces_;
  std::vector<Span> region_;
};

}  // namespace

Coverage check_coverage(const std::vector<Operand>& values, const std::vector<Bin>& bins) {
  GapSearch search(values, bins);
  return {find_overlaps(values, bins), std::move(search.gaps), values.size() > 1 && search.steps > kMostGapSteps};
}

}  // namespace manysuns
