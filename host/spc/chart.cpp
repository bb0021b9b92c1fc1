#include "spc/chart.h"

#include <algorithm>
#include <cmath>

#include "spc/rules.h"
#include "spc/statistics.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::spc {
namespace {

using Values = std::span<const double>;

void check(Values values, const ChartOptions& options, std::size_t groups) {
  const std::size_t baseline = options.baseline.value_or(groups);
  if (baseline < 2 || baseline > groups) {
    fail("{} values make {} subgroups of {}, and the baseline needs {}", values.size(), groups, options.subgroup,
         std::max<std::size_t>(baseline, 2));
  }
  if (options.kind == "individuals" && options.subgroup != 1) fail("a chart of individuals has no subgroups");
  if (options.kind != "individuals" && options.kind != "ewma" && options.subgroup == 1)
    fail("this chart needs --subgroup 2 or more");
  if (options.kind == "p" && !std::ranges::all_of(values, [](double value) { return value == 0 || value == 1; })) {
    fail("a p chart needs a column of 0 and 1, or of true and false");
  }
  if (options.lsl && options.usl && *options.lsl >= *options.usl) fail("--lsl must be below --usl");
}

/// The chart of ranges, deviations or moving ranges. Returns the sigma within subgroups.
double add_spread(Values values, const ChartOptions& options, std::size_t groups, std::size_t baseline, Json& chart) {
  const bool moving = options.subgroup == 1;
  const bool by_range = moving || options.kind == "xbar-r" || (options.kind == "ewma" && options.subgroup <= 10);
  std::vector<double> spreads;
  for (std::size_t group = moving ? 1 : 0; group < groups; ++group) {
    const Values own =
        moving ? values.subspan(group - 1, 2) : values.subspan(group * options.subgroup, options.subgroup);
    spreads.push_back(by_range ? std::ranges::max(own) - std::ranges::min(own) : standard_deviation(own));
  }
  const SpreadFactors factors =
      by_range ? range_factors(std::max<std::size_t>(options.subgroup, 2)) : deviation_factors(options.subgroup);
  const double centre = mean(Values(spreads).first(moving ? baseline - 1 : baseline));
  const double sigma = centre / factors.mean;
  const double low = std::max(centre - 3 * factors.sigma * sigma, 0.0);
  const double high = centre + 3 * factors.sigma * sigma;
  Json signals = Json::array();
  for (std::size_t i = 0; i < spreads.size(); ++i) {
    if (spreads[i] < low || spreads[i] > high) signals.push_back({{"subgroup", i + (moving ? 2 : 1)}, {"rule", 1}});
  }
  const char* name = moving ? "moving range" : (by_range ? "range" : "standard deviation");
  chart["spread"] = {{"of", name}, {"center", centre}, {"lcl", low}, {"ucl", high}, {"signals", signals}};
  return sigma;
}

void add_capability(const ChartOptions& options, double centre, double sigma, const char* both, const char* nearer,
                    Json& chart) {
  const double room = std::min(centre - options.lsl.value_or(-HUGE_VAL), options.usl.value_or(HUGE_VAL) - centre);
  const bool defined = sigma > 0 && options.kind != "p";
  chart[both] = defined && options.lsl && options.usl ? Json((*options.usl - *options.lsl) / (6 * sigma)) : Json();
  chart[nearer] = defined && std::isfinite(room) ? Json(room / (3 * sigma)) : Json();
}

Json find_signals(Values scores, const ChartOptions& options) {
  Json signals = Json::array();
  Ewma ewma{options.ewma_weight};
  for (std::size_t count = 1; count <= scores.size(); ++count) {
    const auto signal = [&](int rule) { signals.push_back({{"subgroup", count}, {"rule", rule}}); };
    ewma.add(scores[count - 1]);
    if (options.kind == "ewma") {
      // Its points lean on each other, so the rules about runs do not apply.
      if (std::abs(ewma.value) > 3 * ewma.sigma(static_cast<double>(count))) signal(1);
      continue;
    }
    for (const int rule : options.rules) {
      if (rule_fires(rule, scores.first(count))) signal(rule);
    }
  }
  return signals;
}

}  // namespace

Json make_chart(Values values, ChartOptions options) {
  const std::size_t size = options.subgroup;
  if (options.kind.empty()) options.kind = size == 1 ? "individuals" : (size <= 10 ? "xbar-r" : "xbar-s");
  const std::size_t groups = values.size() / size;
  check(values, options, groups);
  const std::size_t baseline = options.baseline.value_or(groups);
  const Values settled = values.first(baseline * size);
  const double centre = mean(settled);

  Json chart{{"schema", kSchema},     {"chart", options.kind}, {"subgroups", groups},
             {"subgroup_size", size}, {"baseline", baseline},  {"center", centre}};
  const bool fractions = options.kind == "p";
  const double sigma =
      fractions ? std::sqrt(centre * (1 - centre)) : add_spread(values, options, groups, baseline, chart);
  const double point_sigma = sigma / std::sqrt(static_cast<double>(size));
  const double reach = 3 * point_sigma * (options.kind == "ewma" ? Ewma{options.ewma_weight}.sigma() : 1);
  chart["sigma_within"] = sigma;
  chart["sigma_overall"] = standard_deviation(settled);
  chart["lcl"] = fractions ? std::max(centre - reach, 0.0) : centre - reach;
  chart["ucl"] = fractions ? std::min(centre + reach, 1.0) : centre + reach;
  add_capability(options, centre, sigma, "cp", "cpk", chart);
  add_capability(options, centre, standard_deviation(settled), "pp", "ppk", chart);

  std::vector<double> scores;
  for (std::size_t group = 0; group < groups; ++group) {
    const double offset = mean(values.subspan(group * size, size)) - centre;
    scores.push_back(offset == 0 ? 0 : offset / point_sigma);
  }
  if (sigma == 0) options.rules = {1};
  chart["signals"] = find_signals(scores, options);

  Json& warnings = chart["warnings"] = Json::array();
  if (sigma == 0)
    warnings.push_back("The baseline does not vary, so there is no capability, and any change is a signal.");
  if (!options.lsl || !options.usl) warnings.push_back("Cp and Pp need --lsl and --usl; Cpk and Ppk need one of them.");
  if (values.size() % size != 0)
    warnings.push_back(
        fmt::format("Left out, for want of a full subgroup: the last {}.", counted(values.size() % size, "value")));
  return chart;
}

}  // namespace manysuns::spc
