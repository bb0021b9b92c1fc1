#include "files/curves/devices.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "files/curves/curve_shape.h"
#include "files/repair/repeats.h"
#include "files/repair/temperatures.h"
#include "files/tables/fields.h"
#include "support/text.h"

namespace manysuns::readers {
namespace {

// As fractions. Two sweeps of one cell agree as well as the first, in Isc, Voc and Pmp.
constexpr double kRepeatable = 0.015;
constexpr double kSameStatedLight = 0.02;
/// In Isc, where the light is not stated: cells of one batch differ by less, and levels of light by more.
constexpr double kSameUnstatedLight = 0.08;
/// In Isc, where the file says that the light is the same.
constexpr double kWidestScatter = 0.25;
/// Voc of the dimmer curve over that of the brighter, which warming can explain.
constexpr double kMostVocOfDimmer = 1.02;

double apart(double a, double b) { return a == b ? 0 : std::abs(a - b) / std::max(std::abs(a), std::abs(b)); }

struct Member {
  Sweep* sweep;
  RoughPoints rough;
  std::string identity;
  /// The identity without its digits.
  std::string letters;
};

/// Sweeps of one device at one light.
using Bundle = std::vector<const Member*>;
/// The bundles at one light.
using Level = std::vector<Bundle>;

/// "run 1" and "run 2" may be one cell, but "px1" and "px2", or "left" and "right", are two.
bool named_apart(const Member& a, const Member& b) {
  if (a.identity == b.identity || a.identity.empty() || b.identity.empty()) return false;
  return a.letters != b.letters || a.sweep->tag.names_a_device();
}

bool opposed(const Member& a, const Member& b) {
  const Direction one = a.sweep->direction();
  const Direction other = b.sweep->direction();
  return one != other && one != Direction::kUnknown && other != Direction::kUnknown;
}

bool at_same_light(const Member& a, const Member& b, double unstated_tolerance) {
  const Curve& one = a.sweep->curve;
  const Curve& other = b.sweep->curve;
  const bool stated = one.suns && other.suns;
  if (one.external_ohm != other.external_ohm || (stated && apart(*one.suns, *other.suns) > kSameStatedLight))
    return false;
  const bool named_pair = a.sweep->tag.direction != Direction::kUnknown && opposed(a, b) && !named_apart(a, b);
  const bool surely = named_pair || (stated && a.sweep->own_light && b.sweep->own_light);
  return apart(a.rough.isc_a, b.rough.isc_a) < (surely ? kWidestScatter : unstated_tolerance);
}

bool belongs(const Member& member, const Bundle& bundle) {
  const Member& first = *bundle.front();
  if (named_apart(member, first) || apart(member.sweep->area_cm2.value_or(0), first.sweep->area_cm2.value_or(0)) >
                                        (member.sweep->area_cm2 && first.sweep->area_cm2 ? kSameArea : 1))
    return false;
  const auto same_way = std::ranges::find_if(bundle, [&](const Member* other) { return !opposed(member, *other); });
  if (same_way == bundle.end()) return true;
  return distance(member.rough, (*same_way)->rough) <
         kRepeatable + apart(member.sweep->curve.suns.value_or(1), (*same_way)->sweep->curve.suns.value_or(1));
}

std::vector<Level> sort_into_levels(const std::vector<Member>& lit) {
  const auto [dimmest, brightest] = std::ranges::minmax_element(lit, {}, [](const Member& m) { return m.rough.isc_a; });
  // In a wide family, neighbours may lie close together.
  const bool wide = brightest->rough.isc_a > kWideFamily * dimmest->rough.isc_a;
  std::vector<Level> levels;
  for (const Member& member : lit) {
    const auto level = std::ranges::find_if(levels, [&](const Level& other) {
      const Member& first = *other.front().front();
      const bool one_run = member.sweep->origin == first.sweep->origin && opposed(member, first);
      return at_same_light(member, first, wide && !one_run ? kRepeatable : kSameUnstatedLight);
    });
    if (level == levels.end()) {
      levels.push_back({{&member}});
    } else if (belongs(member, level->back())) {
      level->back().push_back(&member);
    } else {
      level->push_back({&member});
    }
  }
  return levels;
}

bool has_own_light(const Level& level) { return level.front().front()->sweep->own_light; }

/// Of one device, the brighter curve has the higher Voc. Where the file does not state the light, that is the test.
bool could_be_one_family(const std::vector<Level>& levels) {
  std::vector<RoughPoints> points;
  for (const Level& level : levels) {
    const Member& member = *level.front().front();
    if (!has_own_light(level) && member.sweep->curve.external_ohm == 0 && member.sweep->curve.current_a.back() <= 0)
      points.push_back(member.rough);
  }
  std::ranges::sort(points, {}, &RoughPoints::isc_a);
  return std::ranges::adjacent_find(points, [](const RoughPoints& dim, const RoughPoints& bright) {
           return dim.voc_v > kMostVocOfDimmer * bright.voc_v;
         }) == points.end();
}

/// The bundles of each device.
std::vector<std::vector<const Bundle*>> share_out(const std::vector<Level>& levels, std::vector<Diagnostic>& warnings) {
  const auto repeated =
      static_cast<std::size_t>(std::ranges::count_if(levels, [](const Level& level) { return level.size() > 1; }));
  const bool stated = std::ranges::all_of(levels, has_own_light);
  // A family may end with its first curve again, to show the drift.
  const bool drifted = repeated == 1 && levels.size() > 2 && stated;
  const bool one_device = drifted || (repeated == 0 && could_be_one_family(levels));
  const bool in_step =
      stated && std::ranges::all_of(levels, [&](const Level& level) { return level.size() == levels.front().size(); });
  std::vector<std::vector<const Bundle*>> devices;
  for (const Level& level : levels) {
    if (drifted && level.size() > 1) {
      warnings.push_back(diagnostic_of(kinds::kDrift, level[0].front()->sweep->name, level[1].front()->sweep->name));
    }
    for (std::size_t i = 0; i < level.size(); ++i) {
      const std::size_t index = one_device ? 0 : (in_step ? i : devices.size());
      if (index == devices.size()) devices.emplace_back();
      devices[index].push_back(&level[i]);
    }
  }
  std::ranges::sort(devices, {}, [](const auto& bundles) { return bundles.front()->front(); });
  return devices;
}

class DeviceBuilder {
 public:
  explicit DeviceBuilder(Device device) : device_(std::move(device)) {}

  void add(const Bundle& bundle) {
    std::vector<const Sweep*> sweeps;
    std::vector<const Curve*> curves;
    for (const Member* member : bundle) {
      sweeps.push_back(member->sweep);
      curves.push_back(&member->sweep->curve);
    }
    Sweep& first = *bundle.front()->sweep;
    if (!device_.area_cm2) device_.area_cm2 = first.area_cm2;
    const std::pair rank(first.curve.suns ? std::abs(*first.curve.suns - 1) : HUGE_VAL, -bundle.front()->rough.isc_a);
    if (bundle.front()->rough.lit && first.curve.external_ohm == 0 && rank < main_rank_) {
      main_rank_ = rank;
      main_sweeps_ = sweeps;
    }
    places_.push_back(
        {&first, bundle.size() > 1 ? std::optional(mean_of(curves)) : std::nullopt, bundle.front()->rough});
  }

  Device finish() {
    if (main_sweeps_.size() > 1) report_mean();
    std::ranges::sort(places_, {}, &Place::first);
    forget_light_of_file();
    warn_of_unstated_light();
    for (Place& place : places_) device_.curves.push_back(std::move(place.mean ? *place.mean : place.first->curve));
    return std::move(device_);
  }

 private:
  struct Place {
    Sweep* first;
    std::optional<Curve> mean;
    RoughPoints rough;
  };

  void report_mean() {
    device_.hysteresis = find_hysteresis(main_sweeps_);
    if (device_.hysteresis) {
      device_.diagnostics.push_back(diagnostic_of(kinds::kMeanOfDirections, 100 * device_.hysteresis->index()));
    } else {
      device_.diagnostics.push_back(
          diagnostic_of(kinds::kMeanOfRepeats, main_sweeps_.size(), main_sweeps_[0]->name, main_sweeps_[1]->name));
    }
  }

  /// The analysis takes the curve whose stated light is nearest 1 sun, however dim that is.
  void warn_of_unstated_light() {
    if (main_sweeps_.empty() || !(main_sweeps_.front()->curve.suns < kDimSuns)) return;
    const Place& brightest = *std::ranges::max_element(places_, {}, [](const Place& p) { return p.rough.isc_a; });
    if (!main_sweeps_.front()->curve.suns || brightest.first->curve.suns || !brightest.rough.lit) return;
    device_.diagnostics.push_back(
        diagnostic_of(kinds::kBrighterLightUnstated, *main_sweeps_.front()->curve.suns, brightest.first->name));
  }

  /// One light stated for a whole file cannot hold for its dark curve, nor for several that differ.
  void forget_light_of_file() {
    const auto curve_of = [](Place& place) -> Curve& { return place.mean ? *place.mean : place.first->curve; };
    std::map<double, std::size_t> lit_at;
    for (Place& place : places_) {
      const Curve& curve = curve_of(place);
      if (!place.first->own_light && curve.suns > 0 && place.rough.lit && place.rough.whole && curve.external_ohm == 0)
        ++lit_at[*curve.suns];
    }
    for (Place& place : places_) {
      std::optional<double>& suns = curve_of(place).suns;
      if (place.first->own_light || !(suns > 0) || !lit_at.contains(*suns)) continue;
      if (!place.rough.lit || lit_at[*suns] > 1) suns.reset();
    }
    for (const auto& [suns, count] : lit_at) {
      if (count > 1) device_.diagnostics.push_back(diagnostic_of(kinds::kOneLightForSeveral, count, suns));
    }
  }

  Device device_;
  std::vector<Place> places_;
  std::pair<double, double> main_rank_{HUGE_VAL, HUGE_VAL};
  std::vector<const Sweep*> main_sweeps_;
};

/// Dark curves and parts of curves tell nothing of their light. Those that were cut from one run of rows are one.
std::vector<Bundle> bundle_by_origin(const std::vector<Member>& others) {
  std::vector<Bundle> bundles;
  for (const Member& member : others) {
    const Member* last = bundles.empty() ? nullptr : bundles.back().front();
    const bool same = last != nullptr && member.sweep->origin != 0 && last->sweep->origin == member.sweep->origin &&
                      last->rough.lit == member.rough.lit &&
                      (!member.rough.lit || apart(last->rough.isc_a, member.rough.isc_a) < kRepeatable);
    if (!same) bundles.emplace_back();
    bundles.back().push_back(&member);
  }
  return bundles;
}

/// Among devices of one curve each, a lit curve that stops early is one more device, and keeps its place in the file.
/// Returns the other bundles.
std::vector<const Bundle*> add_unfinished_devices(const std::vector<Bundle>& bundles,
                                                  std::vector<std::vector<const Bundle*>>& shares) {
  const bool one_curve_each =
      shares.size() > 1 && std::ranges::all_of(shares, [](const auto& share) { return share.size() == 1; });
  std::vector<const Bundle*> rest;
  for (const Bundle& bundle : bundles) {
    const Member& first = *bundle.front();
    if (one_curve_each && first.rough.lit && first.rough.starts_near_zero) {
      shares.push_back({&bundle});
    } else {
      rest.push_back(&bundle);
    }
  }
  if (one_curve_each) std::ranges::sort(shares, {}, [](const auto& share) { return share.front()->front()->sweep; });
  return rest;
}

void add_devices_of(Isotherm& isotherm, const Device& common, std::vector<Device>& devices) {
  std::vector<Member> lit;
  std::vector<Member> others;
  for (Sweep& sweep : isotherm.sweeps) {
    Member member{&sweep, rough_points(sweep.curve), sweep.tag.identity()};
    std::ranges::remove_copy_if(member.identity, std::back_inserter(member.letters), tables::is_digit);
    member.rough.lit = member.rough.lit && sweep.curve.suns != 0;
    (member.rough.lit && member.rough.whole ? lit : others).push_back(std::move(member));
  }
  Device blank = common;
  const std::vector<Level> levels = lit.empty() ? std::vector<Level>() : sort_into_levels(lit);
  auto shares = share_out(levels, blank.diagnostics);
  if (shares.empty()) shares.emplace_back();
  const std::vector<Bundle> unplaced = bundle_by_origin(others);
  const std::vector<const Bundle*> rest = add_unfinished_devices(unplaced, shares);
  const bool one_each = rest.size() == shares.size();
  if (shares.size() > 1 && !one_each && !rest.empty())
    blank.diagnostics.push_back(diagnostic_of(kinds::kCurvesWithoutDevice,
                                              counted(rest.size(), "dark or partial curve"),
                                              rest.front()->front()->sweep->name));
  for (std::size_t i = 0; i < shares.size(); ++i) {
    Device device = blank;
    if (shares.size() > 1) device.name += (device.name.empty() ? "" : ", ") + shares[i].front()->front()->sweep->name;
    DeviceBuilder builder(std::move(device));
    for (const Bundle* bundle : shares[i]) builder.add(*bundle);
    for (std::size_t k = 0; k < rest.size(); ++k) {
      if (shares.size() == 1 || (one_each && k == i)) builder.add(*rest[k]);
    }
    devices.push_back(builder.finish());
  }
}

/// A batch that steps only through lights, or only through temperatures, is one device.
void join_batch_of_conditions(std::vector<Sweep>& sweeps) {
  std::set<std::optional<double>> lights;
  std::set<std::optional<double>> temperatures;
  for (const Sweep& sweep : sweeps) {
    if (sweep.batch_step == 0) return;
    lights.insert(sweep.curve.suns);
    temperatures.insert(sweep.temperature_c);
  }
  if (lights.size() < sweeps.size() && temperatures.size() < sweeps.size()) return;
  for (Sweep& sweep : sweeps) {
    sweep.batch_step = 0;
    sweep.device.clear();
  }
}

void warn_of_spread(const Isotherm& isotherm, Device& device) {
  const auto off = std::ranges::find_if(isotherm.sweeps, [&](const Sweep& sweep) {
    return sweep.temperature_c && std::abs(*sweep.temperature_c - *isotherm.temperature_c) > kHarmlessDifferenceK;
  });
  if (off == isotherm.sweeps.end()) return;
  device.diagnostics.push_back(
      diagnostic_of(kinds::kCurveTemperatureDiffers, off->name, *off->temperature_c, *isotherm.temperature_c));
}

void number_devices(std::vector<Device>& devices) {
  std::set<std::size_t> steps;
  for (const Device& device : devices) steps.insert(device.number);
  if (steps.size() == devices.size() && !steps.contains(0)) return;
  for (std::size_t i = 0; i < devices.size(); ++i) devices[i].number = i + 1;
}

}  // namespace

void name_devices(std::vector<Sweep>& sweeps) {
  join_batch_of_conditions(sweeps);
  if (std::ranges::any_of(sweeps, [](const Sweep& sweep) { return !sweep.device.empty(); })) return;
  std::map<std::string, std::size_t> counts;
  std::vector<double> lights;
  bool called_devices = false;
  bool tagged = true;
  for (const Sweep& sweep : sweeps) {
    const std::string identity = sweep.tag.identity();
    if (!identity.empty()) ++counts[identity];
    if (sweep.own_light) lights.push_back(*sweep.curve.suns);
    called_devices = called_devices || sweep.tag.names_a_device();
    tagged = tagged && (sweep.tag.states_conditions() || sweep.own_light);
  }
  // "ch1 1 sun" and "ch2 0.5 sun" are no two devices.
  std::ranges::sort(lights);
  const bool all_lights_differ =
      lights.size() == sweeps.size() && std::ranges::adjacent_find(lights, [](double a, double b) {
                                          return apart(a, b) < kSameUnstatedLight;
                                        }) == lights.end();
  // "a dark, a light, b dark, b light" are.
  const bool in_sets = tagged && std::ranges::all_of(counts, [](const auto& entry) { return entry.second > 1; });
  if (counts.size() < 2 || all_lights_differ || !(called_devices || in_sets)) return;
  std::string last = counts.begin()->first;
  for (Sweep& sweep : sweeps) {
    // A title may stand only above the first of a device's curves.
    if (std::string identity = sweep.tag.identity(); !identity.empty()) last = std::move(identity);
    sweep.device = last;
  }
}

std::vector<Device> tell_devices_apart(std::vector<Sweep> sweeps, double wanted_c) {
  std::vector<std::pair<std::string, std::vector<Sweep>>> groups;
  std::map<std::string, std::size_t> index_of;
  for (Sweep& sweep : sweeps) {
    const auto [entry, is_new] = index_of.try_emplace(sweep.device, groups.size());
    if (is_new) groups.emplace_back(sweep.device, std::vector<Sweep>());
    groups[entry->second].second.push_back(std::move(sweep));
  }
  if (groups.empty()) return {Device{.number = 1}};
  std::vector<Device> devices;
  for (auto& [name, own] : groups) {
    const std::size_t step = own.front().batch_step;
    // The parameters of a step are given in full.
    const std::string shown = step != 0 ? fmt::format("\"{}\"", name) : in_quotes(name);
    std::vector<double> left_out;
    std::vector<Isotherm> isotherms = split_by_temperature(std::move(own), wanted_c, left_out);
    for (Isotherm& isotherm : isotherms) {
      Device common{.name = groups.size() > 1 ? shown : "", .number = step, .temperature_c = isotherm.temperature_c};
      common.at_other_temperature = &isotherm != isotherms.data();
      if (isotherms.size() > 1)
        common.name += fmt::format("{}{:.4g} °C", common.name.empty() ? "" : ", ", *isotherm.temperature_c);
      if (!left_out.empty() && !common.at_other_temperature) {
        common.diagnostics.push_back(
            diagnostic_of(isotherms.size() > 1 ? kinds::kFamiliesAtOtherTemperature : kinds::kCurvesAtOtherTemperature,
                          counted(left_out.size(), "curve"), describe_temperatures(left_out), *isotherm.temperature_c));
      }
      warn_of_spread(isotherm, common);
      add_devices_of(isotherm, common, devices);
    }
  }
  number_devices(devices);
  return devices;
}

bool are_alike(const Device& one, const Device& other) {
  constexpr double kAlike = 1e-3;
  return one.area_cm2 == other.area_cm2 &&
         std::ranges::equal(one.curves, other.curves, [](const Curve& a, const Curve& b) {
           return a.suns == b.suns && distance(rough_points(a), rough_points(b)) < kAlike;
         });
}

}  // namespace manysuns::readers
