#include "pages/dashboard/histograms.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "analysis/numerics/median.h"
#include "pages/report/plot.h"
#include "quality/recipes/judge.h"
#include "results/wording.h"

namespace manysuns {
namespace {

using Samples = std::vector<Histograms::Sample>;

constexpr int kHistogramWidth = 620;
constexpr double kBarsAcross = 50;

/// What a recipe says of one value, in the unit that is drawn.
struct Rulings {
  std::set<double> edges;
  std::set<double> limits;
  /// The names of the bins that share a span.
  std::map<std::pair<double, double>, std::vector<std::string>> spans;

  void add(const Recipe& recipe, const std::string& key, double scale) {
    for (const Limit& limit : recipe.limits) {
      for (const auto bound : {limit.min, limit.max}) {
        if (bound && limit.value.key == key) limits.insert(*bound * scale);
      }
    }
    const std::size_t place = std::ranges::find(recipe.bin_values, key, &Operand::key) - recipe.bin_values.begin();
    for (const Bin& bin : recipe.bins) {
      if (place == recipe.bin_values.size()) break;
      const std::pair span(bin.spans[place].min * scale, bin.spans[place].max * scale);
      if (std::isinf(span.first) && std::isinf(span.second)) continue;
      edges.insert({span.first, span.second});
      spans[span].push_back(bin.name);
    }
    std::erase_if(edges, [](double edge) { return std::isinf(edge); });
  }
};

std::vector<double> values_in(const Samples& samples, double scale) {
  std::vector<double> values;
  for (const Histograms::Sample& sample : samples) values.push_back(sample.value * scale);
  return values;
}

/// The bulk of the cells and the rulings near them. A few gross rejects must not squeeze it into one bar.
std::pair<double, double> shown_range(std::vector<double> values, const Rulings& rulings) {
  const double centre = median(values);
  const auto [least, most] = std::ranges::minmax(values);
  for (double& value : values) value = std::abs(value - centre);
  const double reach = std::max({10 * median(values), 5e-3 * std::abs(centre), 1e-12});
  double low = std::max(least, centre - reach);
  double high = std::min(most, centre + reach);
  for (const std::set<double>* marks : {&rulings.edges, &rulings.limits}) {
    for (const double mark : *marks) {
      if (std::abs(mark - centre) > 2 * reach) continue;
      low = std::min(low, mark);
      high = std::max(high, mark);
    }
  }
  const double margin = std::max(0.06 * (high - low), 0.05 * reach);
  return {low - margin, high + margin};
}

void label_rulings(const Rulings& rulings, Axis& axis) {
  const double letter = 7 * (*axis.high - *axis.low) / kHistogramWidth;
  double free_from = *axis.low;
  for (const double edge : rulings.edges) {
    const std::string text = fmt::format("{:.5g}", edge);
    const double half = letter * static_cast<double>(text.size() + 1) / 2;
    if (edge - half < free_from || edge > *axis.high) continue;
    axis.ticks.push_back({edge, text});
    free_from = edge + half;
  }
  if (axis.ticks.size() < 2) axis.ticks.clear();
  free_from = *axis.low;
  for (const auto& [span, names] : rulings.spans) {
    const double from = std::max(span.first, *axis.low);
    const double to = std::min(span.second, *axis.high);
    const auto fits = [&](const std::string& text) { return to - from > letter * static_cast<double>(text.size()); };
    std::string text = fmt::format("{}", fmt::join(names, ", "));
    if (!fits(text) && names.size() > 1) text = fmt::format("{} bins", names.size());
    if (from < free_from || !fits(text)) continue;
    axis.captions.push_back({(from + to) / 2, text});
    free_from = to;
  }
}

Html histogram(const std::string& title, const Samples& samples, double scale, const Rulings& rulings) {
  const auto [low, high] = shown_range(values_in(samples, scale), rulings);
  // Where bins are evenly wide, no bar straddles an edge.
  double width = (high - low) / kBarsAcross;
  double anchor = low;
  if (const auto end = rulings.edges.upper_bound(high); end != rulings.edges.begin() && *std::prev(end) > low) {
    anchor = *std::prev(end);
    const double step = std::prev(end) != rulings.edges.begin() ? anchor - *std::prev(end, 2) : 0;
    if (step > width) width = step / std::round(step / width);
  }
  std::map<double, std::pair<double, double>> bars;
  std::array<int, 2> outside{};
  for (const Histograms::Sample& sample : samples) {
    const double value = sample.value * scale;
    if (value < low || value > high) {
      ++outside.at(value < low ? 0 : 1);
      continue;
    }
    auto& [all, passed] = bars[anchor + width * (std::floor((value - anchor) / width) + 0.5)];
    all += 1;
    passed += sample.pass ? 1 : 0;
  }
  std::vector<Series> all{{"Did not pass", kOrange, Stroke::kBars}, {"Passed", kBlue, Stroke::kBars}};
  double top = 7;
  for (const auto& [centre, counts] : bars) {
    if (counts.first > counts.second) all[0].points.push_back({centre, counts.first, width / 2});
    if (counts.second > 0) all[1].points.push_back({centre, counts.second, width / 2});
    top = std::max(top, 1.15 * counts.first);
  }
  for (auto [marks, name, colour] :
       {std::tuple(&rulings.edges, "Edge of a bin", kGrey), {&rulings.limits, "Limit", kRed}}) {
    for (const double mark : *marks) {
      if (mark >= low && mark <= high)
        all.push_back({std::exchange(name, ""), colour, Stroke::kDashed, {{mark, 0}, {mark, top}}});
    }
  }
  Axis axis{title, low, high};
  label_rulings(rulings, axis);
  const std::string rest = fmt::format("Beyond the picture: {} below, {} above.", outside[0], outside[1]);
  return plot(axis, {"Cells", 0, top}, all, kHistogramWidth, 220) +
         element("p class=note", outside[0] + outside[1] > 0 ? rest : "");
}

}  // namespace

void Histograms::add(const Recipe& recipe, const ShownCell& cell) {
  static const std::vector<Operand> always = [] {
    std::vector<Operand> operands;
    for (const char* key : {"stc.pmp_w", "stc.efficiency", "iv.pmp_w", "iv.efficiency"})
      operands.push_back({key, find_value(key)});
    return operands;
  }();
  const auto take = [&](const Operand& operand) {
    if (const auto value = value_of(operand, cell.result))
      samples_[operand.key].push_back({*value, cell.verdict.judgement.pass});
  };
  std::ranges::for_each(always, take);
  for (const Operand& operand : recipe.bin_values) {
    if (std::ranges::count(always, operand.key, &Operand::key) == 0) take(operand);
  }
}

std::string Histograms::power_block(const Recipe& recipe) const {
  const bool binned_as_measured = std::ranges::any_of(
      recipe.bin_values, [](const Operand& value) { return value.key == "iv.pmp_w" || value.key == "iv.efficiency"; });
  return binned_as_measured || !samples_.contains("stc.pmp_w") ? "iv." : "stc.";
}

Html Histograms::panels(const Recipe& recipe, const std::string& which) const {
  const std::string power = power_block(recipe) + "pmp_w";
  const std::string efficiency = power_block(recipe) + "efficiency";
  if (!samples_.contains(power)) return panel("Power", element("p class=note", "No cell has given one yet."));
  Rulings of_power;
  of_power.add(recipe, power, 1);
  if (samples_.contains(efficiency) && of_power.edges.empty()) {
    std::vector<double> watts = values_in(samples_.at(power), 1);
    std::vector<double> fractions = values_in(samples_.at(efficiency), 1);
    if (const double factor = median(watts) / median(fractions); factor > 0 && std::isfinite(factor))
      of_power.add(recipe, efficiency, factor);
  }
  Html html = panel("Power of " + which, histogram(value_named(power).title(), samples_.at(power), 1, of_power));
  for (const Operand& operand : recipe.bin_values) {
    const Value* row = operand.id ? &value_table()[*operand.id] : nullptr;
    const double scale = row != nullptr ? row->unit.scale : 1;
    Rulings rulings;
    rulings.add(recipe, operand.key, scale);
    if (operand.key == power || rulings.edges.empty() || !samples_.contains(operand.key)) continue;
    html += panel(label_of(operand.key), histogram(row != nullptr ? row->title() : label_of(operand.key),
                                                   samples_.at(operand.key), scale, rulings));
  }
  return html;
}

}  // namespace manysuns
