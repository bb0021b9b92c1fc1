#include "quality/charts/chart.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "quality/charts/rules.h"
#include "quality/charts/statistics.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::spc {
namespace {

using Values = std::span<const double>;

/// A subgroup that has at least one value.
struct Point {
  /// From 1, by its place among the rows.
  std::size_t subgroup = 0;
  double size = 0;
  double mean = 0;
};

/// The values that are there, of so many rows from the first.
void take_present(Values values, std::size_t first, std::size_t count, std::vector<double>& present) {
  present.clear();
  std::ranges::remove_copy_if(values.subspan(first, count), std::back_inserter(present),
                              [](double x) { return std::isnan(x); });
}

std::size_t checked_baseline(std::size_t rows, const ChartOptions& options) {
  const std::size_t groups = rows / options.subgroup;
  const std::size_t baseline = options.baseline.value_or(groups);
  if (baseline < 2 || baseline > groups) {
    fail("{} values make {} subgroups of {}, and the baseline needs {}", rows, groups, options.subgroup,
         std::max<std::size_t>(baseline, 2));
  }
  if (options.lsl && options.usl && *options.lsl >= *options.usl) fail("--lsl must be below --usl");
  return baseline;
}

void check_kind(Values values, const ChartOptions& options) {
  if (options.kind == "p" && std::ranges::any_of(values, [](double x) { return x != 0 && x != 1 && !std::isnan(x); }))
    fail("a p chart needs a column of 0 and 1, or of true and false; for counts of rejects, add --size-column");
  if (options.kind == "individuals" && options.subgroup != 1) fail("a chart of individuals has no subgroups");
  if (options.kind != "individuals" && options.kind != "ewma" && options.subgroup == 1)
    fail("this chart needs --subgroup 2 or more");
}

/// Built key by key, which is several times as fast as from a list. There may be a million.
void add_signal(std::size_t subgroup, int rule, Json& signals) {
  auto& signal = signals.emplace_back(Json::object()).get_ref<Json::object_t&>();
  signal.reserve(2);
  signal.emplace("subgroup", subgroup);
  signal.emplace("rule", rule);
}

/// The chart of ranges, deviations or moving ranges. A subgroup that lacks a value has the factors of its own size.
class SpreadChart {
 public:
  SpreadChart(Values values, const std::vector<Point>& points, const ChartOptions& options)
      : size_(std::max<std::size_t>(options.subgroup, 2)),
        moving_(options.subgroup == 1),
        by_range_(moving_ || options.kind == "xbar-r" || (options.kind == "ewma" && options.subgroup <= 10)) {
    std::vector<double> own;
    spreads_.reserve(points.size());
    for (std::size_t i = moving_ ? 1 : 0; i < points.size(); ++i) {
      if (moving_) {
        spreads_.push_back({points[i].subgroup, 2, std::abs(points[i].mean - points[i - 1].mean)});
      } else if (points[i].size > 1) {
        take_present(values, (points[i].subgroup - 1) * size_, size_, own);
        spreads_.push_back({points[i].subgroup, own.size(),
                            by_range_ ? std::ranges::max(own) - std::ranges::min(own) : standard_deviation(own)});
      }
    }
  }

  /// Within subgroups: the mean of each one's own estimate.
  double sigma(std::size_t baseline) {
    std::vector<double> estimates;
    for (const Spread& spread : spreads_) {
      if (spread.subgroup <= baseline) estimates.push_back(spread.value / factors(spread.size).mean);
    }
    if (estimates.empty()) fail("the baseline has too few values to show their spread");
    return mean(estimates);
  }

  Json json(double sigma) {
    const auto low = [&](const SpreadFactors& own) { return std::max(own.mean - 3 * own.sigma, 0.0) * sigma; };
    const auto high = [&](const SpreadFactors& own) { return (own.mean + 3 * own.sigma) * sigma; };
    const SpreadFactors full = factors(size_);
    Json chart{{"of", moving_ ? "moving range" : (by_range_ ? "range" : "standard deviation")},
               {"center", full.mean * sigma},
               {"lcl", low(full)},
               {"ucl", high(full)},
               {"signals", Json::array()}};
    Json& signals = chart["signals"];
    for (const Spread& spread : spreads_) {
      const SpreadFactors own = spread.size == size_ ? full : factors(spread.size);
      if (spread.value < low(own) || spread.value > high(own)) add_signal(spread.subgroup, 1, signals);
    }
    return chart;
  }

 private:
  struct Spread {
    std::size_t subgroup = 0;
    std::size_t size = 0;
    double value = 0;
  };

  SpreadFactors factors(std::size_t size) {
    const auto [entry, is_new] = factors_.try_emplace(size);
    if (is_new) entry->second = by_range_ ? range_factors(size) : deviation_factors(size);
    return entry->second;
  }

  std::size_t size_;
  bool moving_;
  bool by_range_;
  std::vector<Spread> spreads_;
  std::map<std::size_t, SpreadFactors> factors_;
};

void add_capability(const ChartOptions& options, double centre, double sigma, const char* both, const char* nearer,
                    Json& chart) {
  const double room = std::min(centre - options.lsl.value_or(-HUGE_VAL), options.usl.value_or(HUGE_VAL) - centre);
  const bool defined = sigma > 0 && options.kind != "p";
  chart[both] = defined && options.lsl && options.usl ? Json((*options.usl - *options.lsl) / (6 * sigma)) : Json();
  chart[nearer] = defined && std::isfinite(room) ? Json(room / (3 * sigma)) : Json();
}

/// Each point is judged against the limits of its own size.
Json find_signals(const std::vector<Point>& points, double centre, double sigma, const ChartOptions& options) {
  Json signals = Json::array();
  Ewma ewma{options.ewma_weight};
  const bool smoothed = options.kind == "ewma";
  const std::vector<int> rules = sigma == 0 ? std::vector{1} : options.rules;
  std::vector<double> scores;
  scores.reserve(points.size());
  for (const Point& point : points) {
    scores.push_back(point.mean == centre ? 0 : (point.mean - centre) / (sigma / std::sqrt(point.size)));
    if (smoothed) {
      // Its points lean on each other, so the rules about runs do not apply.
      ewma.add(scores.back());
      if (std::abs(ewma.value) > 3 * ewma.sigma(static_cast<double>(scores.size())))
        add_signal(point.subgroup, 1, signals);
      continue;
    }
    for (const int rule : rules) {
      if (rule_fires(rule, scores)) add_signal(point.subgroup, rule, signals);
    }
  }
  return signals;
}

/// What the baseline gives.
struct Limits {
  std::size_t rows = 0;
  std::size_t baseline = 0;
  /// The size of subgroup for which the limits are stated.
  double size = 0;
  double centre = 0;
  double sigma = 0;
  double overall_sigma = 0;
};

Json chart_json(const std::vector<Point>& points, const Limits& limits, const ChartOptions& options, Json spread) {
  const bool fractions = options.kind == "p";
  const double reach =
      3 * limits.sigma / std::sqrt(limits.size) * (options.kind == "ewma" ? Ewma{options.ewma_weight}.sigma() : 1);
  Json chart{{"schema", kSchema},
             {"chart", options.kind},
             {"subgroups", limits.rows / options.subgroup},
             {"subgroup_size", std::llround(limits.size)},
             {"baseline", limits.baseline},
             {"center", limits.centre}};
  // An object copies all that it holds when it grows, so the long lists go in last.
  if (!spread.is_null()) chart["spread"] = nullptr;
  chart["sigma_within"] = limits.sigma;
  chart["sigma_overall"] = limits.overall_sigma;
  chart["lcl"] = fractions ? std::max(limits.centre - reach, 0.0) : limits.centre - reach;
  chart["ucl"] = fractions ? std::min(limits.centre + reach, 1.0) : limits.centre + reach;
  add_capability(options, limits.centre, limits.sigma, "cp", "cpk", chart);
  add_capability(options, limits.centre, limits.overall_sigma, "pp", "ppk", chart);
  chart["signals"] = nullptr;
  Json& warnings = chart["warnings"] = Json::array();
  if (limits.sigma == 0)
    warnings.push_back("The baseline does not vary, so there is no capability, and any change is a signal.");
  if (!options.lsl || !options.usl) warnings.push_back("Cp and Pp need --lsl and --usl; Cpk and Ppk need one of them.");
  if (const std::size_t rest = limits.rows % options.subgroup; rest != 0)
    warnings.push_back(fmt::format("Left out, for want of a full subgroup: the last {}.", counted(rest, "value")));
  if (!spread.is_null()) chart["spread"] = std::move(spread);
  chart["signals"] = find_signals(points, limits.centre, limits.sigma, options);
  return chart;
}

void warn_of_missing(std::size_t missing, Json& chart) {
  if (missing > 0)
    chart["warnings"].push_back(
        fmt::format("Left out: {} with no value. The subgroups keep their places.", counted(missing, "row")));
}

}  // namespace

Json make_chart(Values values, ChartOptions options) {
  const std::size_t size = options.subgroup;
  if (options.kind.empty()) options.kind = size == 1 ? "individuals" : (size <= 10 ? "xbar-r" : "xbar-s");
  Limits limits{values.size(), checked_baseline(values.size(), options), static_cast<double>(size)};
  check_kind(values, options);
  std::vector<Point> points;
  points.reserve(values.size() / size);
  std::vector<double> present;
  for (std::size_t group = 0; group < values.size() / size; ++group) {
    take_present(values, group * size, size, present);
    if (!present.empty()) points.push_back({group + 1, static_cast<double>(present.size()), mean(present)});
  }
  take_present(values, 0, limits.baseline * size, present);
  if (present.size() < 2) fail("the baseline has {}, and needs 2", counted(present.size(), "value"));
  limits.centre = mean(present);
  limits.overall_sigma = standard_deviation(present);
  Json spread;
  if (options.kind == "p") {
    limits.sigma = std::sqrt(limits.centre * (1 - limits.centre));
  } else {
    SpreadChart spreads(values, points, options);
    limits.sigma = spreads.sigma(limits.baseline);
    spread = spreads.json(limits.sigma);
  }
  Json chart = chart_json(points, limits, options, std::move(spread));
  warn_of_missing(
      static_cast<std::size_t>(std::ranges::count_if(values, [](double x) { return std::isnan(x); })) - options.fillers,
      chart);
  if (options.fillers > 0)
    chart["warnings"].push_back(
        "The subgroups differ in size. The limits shown are for the largest; each is judged by its own size.");
  return chart;
}

Json make_p_chart(Values counts, Values sizes, ChartOptions options) {
  options.kind = "p";
  Limits limits{counts.size(), checked_baseline(counts.size(), options)};
  std::vector<Point> points;
  std::size_t missing = 0;
  for (std::size_t row = 0; row < counts.size() - counts.size() % options.subgroup; ++row) {
    const double count = counts[row];
    const double size = sizes[row];
    if (std::isnan(count + size) || (count == 0 && size == 0)) {
      ++missing;
      continue;
    }
    if (count < 0 || count > size || count != std::floor(count) || size != std::floor(size) || size > 1e15)
      fail("lot {} has {} rejects of {}; both must be whole numbers, and the first no more than the second", row + 1,
           count, size);
    if (points.empty() || points.back().subgroup != row / options.subgroup + 1)
      points.push_back({row / options.subgroup + 1});
    points.back().size += size;
    points.back().mean += count;
  }
  double rejects = 0;
  double cells = 0;
  double lots = 0;
  for (Point& point : points) {
    if (point.subgroup <= limits.baseline) {
      rejects += point.mean;
      cells += point.size;
      ++lots;
    }
    point.mean /= point.size;
  }
  if (lots < 2) fail("the baseline has fewer than 2 lots with a count and a size");
  limits.size = cells / lots;
  limits.centre = rejects / cells;
  limits.sigma = std::sqrt(limits.centre * (1 - limits.centre));
  limits.overall_sigma = limits.sigma * std::sqrt(cells / (cells - 1));
  Json chart = chart_json(points, limits, options, Json());
  warn_of_missing(missing, chart);
  if (std::ranges::any_of(points, [&](const Point& point) { return point.size != limits.size; }))
    chart["warnings"].push_back(
        "The lots differ in size. The limits shown are for the mean size; each lot is judged by its own.");
  return chart;
}

}  // namespace manysuns::spc
