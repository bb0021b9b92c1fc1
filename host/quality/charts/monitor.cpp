#include "quality/charts/monitor.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "quality/charts/rules.h"
#include "quality/charts/statistics.h"
#include "results/values.h"
#include "support/clock.h"

namespace manysuns::spc {

// NOLINTNEXTLINE(misc-const-correctness): the variable is the library's.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Track, key, values, means, deviations, subgroups, frozen, centre, sigma,
                                                lcl, ucl, ewma, alarms, times_us)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(MonitorState, subgroup, baseline, first_seq, last_seq, tracks, yield)

namespace {

// Chosen for well under one false alarm in 28,800 cells, over all charts. bench/false_alarms.cpp measures it.
constexpr double kMeanSigmas = 4.5;
constexpr double kEwmaSigmas = 4.5;
constexpr double kSpreadSigmas = 5.5;
constexpr double kYieldFalseAlarm = 2e-4;
constexpr std::size_t kShownSubgroups = 60;

/// A chart's newest point and its lines, in the value's unit.
struct Plotted {
  std::string_view chart;
  double point = 0;
  double centre = 0;
  double lcl = 0;
  double ucl = 0;

  [[nodiscard]] bool outside() const { return point < lcl || point > ucl; }
  [[nodiscard]] const char* move() const { return point > centre ? "has moved up" : "has moved down"; }
};

struct Firing {
  Plotted plotted;
  int rule = 1;
  std::string meaning;
};

void raise_new(Track& track, std::string_view name, const std::vector<Firing>& firing, std::vector<Json>& signals) {
  const std::vector<std::string> before = std::exchange(track.alarms, {});
  for (const Firing& one : firing) {
    track.alarms.push_back(fmt::format("{}/{}", one.plotted.chart, one.rule));
    if (std::ranges::find(before, track.alarms.back()) != before.end()) continue;
    signals.push_back({{"value", name},
                       {"chart", one.plotted.chart},
                       {"rule", one.rule},
                       {"subgroup", track.subgroups},
                       {"mean", track.means.back()},
                       {"point", one.plotted.point},
                       {"center", one.plotted.centre},
                       {"lcl", one.plotted.lcl},
                       {"ucl", one.plotted.ucl},
                       {"message", fmt::format("{} {}", name, one.meaning)}});
  }
}

void append_mean(Track& track) {
  ++track.subgroups;
  track.means.push_back(mean(track.values));
  if (track.frozen && track.means.size() > kShownSubgroups)
    track.means.erase(track.means.begin(), track.means.end() - kShownSubgroups);
}

void note_time(Track& track, const Json& result) {
  track.times_us.push_back(parse_rfc3339(text_at(result, "time")).value_or(0));
  if (track.times_us.size() > track.means.size())
    track.times_us.erase(track.times_us.begin(), track.times_us.end() - std::ssize(track.means));
}

/// In format 1 of the charts' file, a saved track had no key, and went by its place in this list.
constexpr std::array kChartsOfFormat1{"lr_rs.nondistributed_ohm",
                                      "lr_rs.infinity_ohm",
                                      "stc.pmp_w",
                                      "stc.voc_v",
                                      "stc.isc_a",
                                      "stc.ff",
                                      "reverse.current2_a",
                                      "wafer.lifetime_s",
                                      "wafer.doping_per_cm3",
                                      "wafer.j0_a_per_cm2",
                                      "wafer.bulk_rate_per_s"};

}  // namespace

std::vector<std::string> default_charts() {
  std::vector<std::string> keys;
  for (const Value& value : value_table()) {
    if (value.charted) keys.push_back(value.key);
  }
  // Of the signals that one cell sets off, those that point to a cause come first.
  std::ranges::stable_partition(keys, [](const std::string& key) { return value_named(key).sign.cause.has_value(); });
  return keys;
}

bool is_charted_in_logarithms(std::string_view key) {
  const auto id = find_value(key);
  return id && value_table()[*id].chart_scale == ChartScale::kLogarithm;
}

Monitor::Monitor(const MonitorOptions& options, std::int64_t first_seq)
    : rules_(options.rules), state_{options.subgroup, options.baseline, first_seq, first_seq - 1} {
  chart(default_charts());
}

Monitor::Monitor(const MonitorOptions& options, const Json& saved)
    : rules_(options.rules), state_(nlohmann::json(saved)) {
  for (std::size_t place = 0; place < state_.tracks.size(); ++place) {
    if (state_.tracks[place].key.empty()) state_.tracks[place].key = kChartsOfFormat1.at(place);
  }
}

void Monitor::chart(const std::vector<std::string>& keys) {
  const std::vector<Track> before = std::exchange(state_.tracks, {});
  for (const std::string& key : keys) {
    const auto kept = std::ranges::find(before, key, &Track::key);
    state_.tracks.push_back(kept != before.end() ? *kept : Track{.key = key});
  }
}

Json Monitor::save() const { return nlohmann::json(state_); }

void Monitor::rewind(std::int64_t seq) {
  state_.last_seq = seq;
  state_.first_seq = std::min(state_.first_seq, seq);
  const auto clear = [](Track& track) {
    track = track.frozen ? Track{.key = track.key,
                                 .subgroups = track.subgroups,
                                 .frozen = true,
                                 .centre = track.centre,
                                 .sigma = track.sigma,
                                 .lcl = track.lcl,
                                 .ucl = track.ucl}
                         : Track{.key = track.key};
  };
  std::ranges::for_each(state_.tracks, clear);
  clear(state_.yield);
}

void Monitor::close_subgroup(Track& track, std::string_view name, std::vector<Json>& signals) const {
  append_mean(track);
  const double deviation = standard_deviation(track.values);
  track.values.clear();
  const SpreadFactors factors = deviation_factors(state_.subgroup);
  const double root_size = std::sqrt(static_cast<double>(state_.subgroup));
  // The centre is itself only an estimate, and the limits allow for that.
  const double centre_variance = 1 / static_cast<double>(state_.baseline);
  if (!track.frozen) {
    track.deviations.push_back(deviation);
    if (track.means.size() < state_.baseline) return;
    track.centre = mean(track.means);
    track.sigma = mean(std::exchange(track.deviations, {})) / factors.mean;
    const double reach = kMeanSigmas * track.sigma / root_size * std::sqrt(1 + centre_variance);
    track.lcl = track.centre - reach;
    track.ucl = track.centre + reach;
    track.frozen = true;
    return;
  }
  if (!(track.sigma > 0)) return;
  std::vector<double> scores;
  scores.reserve(track.means.size());
  for (const double own : track.means) scores.push_back((own - track.centre) / track.sigma * root_size);
  Ewma ewma{.value = track.ewma};
  ewma.add(scores.back());
  track.ewma = ewma.value;

  std::vector<Firing> firing;
  const auto from_score = [&](double score) { return track.centre + score * track.sigma / root_size; };
  const double reach = kEwmaSigmas * std::sqrt(ewma.sigma() * ewma.sigma() + centre_variance);
  const Plotted xbar{"xbar", track.means.back(), track.centre, track.lcl, track.ucl};
  const Plotted average{"ewma", from_score(ewma.value), track.centre, from_score(-reach), from_score(reach)};
  const Plotted spread{"s", deviation, track.sigma * factors.mean, 0,
                       track.sigma * (factors.mean + kSpreadSigmas * factors.sigma)};
  if (xbar.outside()) firing.push_back({xbar, 1, xbar.move()});
  if (average.outside()) firing.push_back({average, 1, average.move()});
  if (spread.outside()) firing.push_back({spread, 1, "scatters more"});
  for (const int rule : rules_) {
    if (rule > 1 && rule_fires(rule, scores))
      firing.push_back({xbar, rule, fmt::format("has {}", describe_rule(rule))});
  }
  raise_new(track, name, firing, signals);
}

void Monitor::close_yield_subgroup(std::vector<Json>& signals) {
  Track& track = state_.yield;
  append_mean(track);
  const std::size_t size = std::exchange(track.values, {}).size();
  if (track.frozen) {
    const Plotted yield{"p", track.means.back(), track.centre, track.lcl, track.ucl};
    raise_new(track, "yield", yield.outside() ? std::vector<Firing>{{yield, 1, "has fallen"}} : std::vector<Firing>{},
              signals);
  } else if (track.means.size() * kYieldSubgroupFactor >= state_.baseline) {
    const std::size_t cells = track.means.size() * size;
    track.centre = mean(track.means);
    const auto rejects = static_cast<std::size_t>(std::lround((1 - track.centre) * static_cast<double>(cells)));
    track.lcl = 1 - (static_cast<double>(most_rejects(rejects, cells, size, kYieldFalseAlarm)) + 0.5) /
                        static_cast<double>(size);
    track.ucl = 1;
    track.frozen = true;
  }
}

std::vector<std::string> Monitor::paths() const {
  std::vector<std::string> paths{"station", "seq", "time", "measured", "pass"};
  for (const Track& track : state_.tracks) paths.push_back(track.key);
  return paths;
}

std::vector<Json> Monitor::add(const Json& result) {
  state_.last_seq = result["seq"];
  std::vector<Json> signals;
  if (result["measured"] != true) return signals;
  const bool pass = result["pass"];
  state_.yield.values.push_back(pass ? 1 : 0);
  if (state_.yield.values.size() == kYieldSubgroupFactor * state_.subgroup) {
    close_yield_subgroup(signals);
    note_time(state_.yield, result);
  }
  for (Track& track : state_.tracks) {
    if (!pass) break;
    const auto value = number_at(result, track.key);
    const bool logarithm = is_charted_in_logarithms(track.key);
    if (!value || (logarithm && *value <= 0)) continue;
    track.values.push_back(logarithm ? std::log10(*value) : *value);
    if (track.values.size() < state_.subgroup) continue;
    close_subgroup(track, track.key, signals);
    note_time(track, result);
  }
  for (Json& signal : signals) {
    Json whole{{"schema", kSchema},
               {"station", text_at(result, "station")},
               {"seq", state_.last_seq},
               {"time", text_at(result, "time")}};
    whole.update(signal);
    signal = whole;
  }
  return signals;
}

}  // namespace manysuns::spc
