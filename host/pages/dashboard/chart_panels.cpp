#include "pages/dashboard/chart_panels.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "pages/dashboard/local_time.h"
#include "pages/dashboard/shown_cell.h"
#include "pages/report/plot.h"
#include "results/values.h"
#include "results/wording.h"
#include "support/clock.h"

namespace manysuns {
namespace {

constexpr std::size_t kShownSignalRows = 5;

/// Subgroups stay evenly spaced, so that a stop of the line squeezes nothing, and some of them carry their time.
Axis time_axis(const spc::Track& track, double first, double last) {
  Axis axis{"Subgroup", first - 0.5, last + 0.5};
  if (track.times_us.empty()) return axis;
  constexpr std::int64_t kHourUs = 3'600'000'000;
  const std::int64_t newest_us = track.times_us.back();
  const std::int64_t span_us = newest_us - track.times_us.front();
  const bool days = span_us > 20 * kHourUs;
  const char* format = days ? "%d %b %H:%M" : (span_us > kHourUs / 6 ? "%H:%M" : "%T");
  axis.title = local_time(newest_us, days ? "%Y, %Z" : "%F, %Z");
  const auto step = static_cast<std::int64_t>(std::ceil((last - first + 1) / (days ? 2.5 : 3.5)));
  for (std::int64_t back = std::min(step / 3, std::ssize(track.times_us) - 1); back < std::ssize(track.times_us);
       back += step)
    axis.ticks.push_back(
        {static_cast<double>(track.subgroups - back), local_time(track.times_us.rbegin()[back], format)});
  return axis;
}

/// For logarithms, labelled with the amounts themselves.
Axis amounts_axis(const spc::Track& track) {
  auto [low, high] = std::ranges::minmax(track.means);
  if (track.frozen) std::tie(low, high) = std::pair(std::min(low, track.lcl), std::max(high, track.ucl));
  Axis axis;
  for (const double at : {low, (low + high) / 2, high})
    axis.ticks.push_back({at, fmt::format("{:.3g}", std::pow(10, at))});
  return axis;
}

Html chart_panel(std::string_view title, const spc::Track& track, double scale, bool logarithm, std::size_t baseline) {
  std::vector<Series> all{{.colour = kBlue, .stroke = Stroke::kLineAndDots}, {.colour = kRed, .stroke = Stroke::kDots}};
  const auto first = static_cast<double>(track.subgroups - std::ssize(track.means) + 1);
  for (const double mean : track.means) {
    const PlotPoint point{first + static_cast<double>(all[0].points.size()), scale * mean};
    all[0].points.push_back(point);
    if (track.frozen && (mean < track.lcl || mean > track.ucl)) all[1].points.push_back(point);
  }
  const double last =
      std::max(static_cast<double>(track.subgroups), static_cast<double>(std::max<std::size_t>(baseline, 6)));
  for (const auto& [level, colour] : {std::pair(track.lcl, kRed), {track.centre, kGrey}, {track.ucl, kRed}}) {
    if (track.frozen) all.push_back({"", colour, Stroke::kDashed, {{first, scale * level}, {last, scale * level}}});
  }
  Html state =
      element("small", track.frozen ? " in control" : fmt::format(" learning, {} of {}", track.subgroups, baseline));
  if (!track.alarms.empty()) state = element("span class=bad", " signal");
  const Html picture = track.means.empty() ? Html()
                                           : plot(time_axis(track, first, last),
                                                  logarithm ? amounts_axis(track) : Axis(), all, 330, 150);
  return element("section", element("h2", Html(title) + state) + picture);
}

/// Empty where a move of this value could have any cause.
std::string advice_on(const std::string& key) {
  if (key == "yield") return "Look at the causes of rejects.";
  const auto id = find_value(key);
  const auto cause = id ? value_table()[*id].sign.cause : Cause::kInput;
  return cause ? fmt::format("Look at {}.", where_to_look(*cause)) : "";
}

std::string signal_amounts(const Json& signal, const std::string& key) {
  const bool scatter = text_at(signal, "chart") == "s";
  const bool logarithm = spc::is_charted_in_logarithms(key);
  if (scatter && logarithm) return ".";
  const auto amount = [&](const char* path) {
    const double value = number_at(signal, path).value_or(0);
    if (key == "yield") return fmt::format("{:.1f} %", 100 * value);
    return amount_of(key, logarithm ? std::pow(10, value) : value, scatter ? 2 : (logarithm ? 3 : 5));
  };
  return fmt::format(": {}, usually {}.", amount(scatter ? "point" : "mean"), amount("center"));
}

}  // namespace

Html chart_panels(const spc::MonitorState& charts) {
  Html plots;
  for (const spc::Track& track : charts.tracks) {
    if (track.subgroups == 0 && track.values.empty()) continue;
    const auto id = find_value(track.key);
    const Value value = id ? value_table()[*id] : Value{.label = label_of(track.key)};
    const bool logarithm = spc::is_charted_in_logarithms(track.key);
    plots += chart_panel(value.title(), track, logarithm ? 1 : value.unit.scale, logarithm, charts.baseline);
  }
  return plots + chart_panel("Yield, %", charts.yield, 100, false,
                             (charts.baseline + spc::kYieldSubgroupFactor - 1) / spc::kYieldSubgroupFactor);
}

Html signals_panel(const ProcessView& view) {
  Rows rows;
  std::pair<Json, std::string> before;
  for (std::size_t i = view.signals.size(); i-- > 0 && rows.size() < kShownSignalRows;) {
    const Json signal = Json::parse(view.signals[i]);
    const std::string key = text_at(signal, "value");
    const std::string message = text_at(signal, "message");
    // Two tests may fire on one subgroup, and mean the same to an operator.
    if (std::exchange(before, {signal["seq"], message}) == before) continue;
    rows.push_back({element("time", recent_time(parse_rfc3339(text_at(signal, "time")).value_or(0))),
                    element("span class=bad", label_of(key) + message.substr(std::min(key.size(), message.size()))) +
                        signal_amounts(signal, key) + element("small", " " + advice_on(key))});
  }
  return panel("Signals of the charts",
               rows.empty() ? element("p class=note", "None.") : table({"Time", "What happened"}, rows));
}

}  // namespace manysuns
