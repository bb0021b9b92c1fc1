#include "formats/units.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>
#include <vector>

#include "support/text.h"

namespace manysuns {
namespace {

using enum Dimension;

struct Spelling {
  /// Folded, and separated by spaces.
  std::string_view folded;
  Unit unit;
};

constexpr std::array kSpellings{
    Spelling{"v volt volts", {"V", kVoltage}},
    Spelling{"mv millivolt millivolts", {"mV", kVoltage, 1e-3}},
    Spelling{"a amp amps ampere amperes", {"A", kCurrent}},
    Spelling{"ma milliamp milliamps", {"mA", kCurrent, 1e-3}},
    Spelling{"ua", {"µA", kCurrent, 1e-6}},
    Spelling{"na", {"nA", kCurrent, 1e-9}},
    Spelling{"acm2", {"A/cm2", kCurrentDensity}},
    Spelling{"macm2", {"mA/cm2", kCurrentDensity, 1e-3}},
    Spelling{"uacm2", {"µA/cm2", kCurrentDensity, 1e-6}},
    Spelling{"am2", {"A/m2", kCurrentDensity, 1e-4}},
    Spelling{"s sec seconds", {"s", kTime}},
    Spelling{"ms msec", {"ms", kTime, 1e-3}},
    Spelling{"us usec", {"µs", kTime, 1e-6}},
    Spelling{"sun suns", {"suns", kLight}},
    Spelling{"wm2", {"W/m2", kLight, 1e-3}},
    Spelling{"kwm2", {"kW/m2", kLight}},
    Spelling{"mwcm2", {"mW/cm2", kLight, 1e-2}},
    Spelling{"wcm2", {"W/cm2", kLight, 10}},
    Spelling{"% %sun percent", {"%", kLight, 1e-2}},
    Spelling{"ohm ohms", {"ohm", kResistance}},
    Spelling{"mohm", {"mohm", kResistance, 1e-3}},
    Spelling{"cm2 sqcm", {"cm2", kArea}},
    Spelling{"mm2", {"mm2", kArea, 1e-2}},
    Spelling{"m2", {"m2", kArea, 1e4}},
    Spelling{"c degc celsius", {"°C", kTemperature}},
    Spelling{"k kelvin", {"K", kTemperature, 1, -273.15}},
    Spelling{"f degf", {"°F", kTemperature, 5.0 / 9, -160.0 / 9}},
};

constexpr std::array<std::pair<std::string_view, Quantity>, 14> kNames{{
    {"v u voltage volt volts spannung tension tensione voltaje bias potential vmeas vcell umeas ewe",
     Quantity::kVoltage},
    {"i current amps strom stromstaerke courant corriente corrente imeas icell curr", Quantity::kCurrent},
    {"j currentdensity stromdichte", Quantity::kCurrentDensity},
    {"time t zeit temps", Quantity::kTime},
    {"suns sun irradiance intensity illumination light lightintensity g e einstrahlung bestrahlungsstaerke",
     Quantity::kLight},
    {"monitor", Quantity::kMonitor},
    {"curve curveid curveno kurve sweep scan", Quantity::kCurve},
    {"isc shortcircuitcurrent", Quantity::kIsc},
    {"jsc", Quantity::kJsc},
    {"voc uoc opencircuitvoltage", Quantity::kVoc},
    {"external externalresistor", Quantity::kExternalResistor},
    {"area cellarea devicearea activearea samplearea pixelarea modulearea aperturearea flaeche zellflaeche",
     Quantity::kArea},
    {"temperature temp celltemperature sampletemperature moduletemperature tcell temperatur", Quantity::kTemperature},
    {"cellsinseries cells numberofcells ns seriescells", Quantity::kCellsInSeries},
}};

bool has_word(std::string_view words, std::string_view word) {
  for (std::size_t start = 0; start < words.size();) {
    const std::size_t end = std::min(words.find(' ', start), words.size());
    if (words.substr(start, end - start) == word) return true;
    start = end + 1;
  }
  return false;
}

/// Lower case, letters and digits only, with the usual signs spelled out.
std::string fold(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 8> kSigns{
      {{"²", "2"}, {"µ", "u"}, {"μ", "u"}, {"Ω", "ohm"}, {"ä", "ae"}, {"Ä", "ae"}, {"_per_", ""}, {" per ", ""}}};
  const std::string lower = to_lower(text);
  std::string folded;
  for (std::string_view rest = lower; !rest.empty();) {
    const auto* const sign = std::ranges::find_if(kSigns, [&](const auto& s) { return rest.starts_with(s.first); });
    const char c = rest.front();
    if (sign != kSigns.end()) {
      folded += sign->second;
    } else if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '%') {
      folded += c;
    }
    rest.remove_prefix(sign != kSigns.end() ? sign->first.size() : 1);
  }
  return folded;
}

Quantity find_quantity(std::string_view name) {
  const std::string folded = fold(name);
  const auto* const found =
      std::ranges::find_if(kNames, [&](const auto& entry) { return has_word(entry.first, folded); });
  return found != kNames.end() ? found->second : Quantity::kUnknown;
}

/// Splits "Voltage (mV)", "voltage_mv", "U/mV" or "U in mV" into its name, and fills in the unit.
std::string_view take_unit(std::string_view text, Label& label) {
  if (const std::size_t open = text.find_first_of("(["); open != std::string_view::npos && open > 0) {
    // Of several brackets, as in "I (dark) [mA]", any may hold the unit.
    for (std::size_t at = open; at != std::string_view::npos && !label.unit; at = text.find_first_of("([", at + 1)) {
      const std::string_view inside = text.substr(at + 1, text.find_first_of(")]", at) - at - 1);
      label.unit = find_unit(inside);
      if (!label.unit && !fold(inside).empty() && !suns_in_name(inside)) label.unknown_unit = inside;
    }
    if (label.unit) label.unknown_unit.clear();
    return text.substr(0, open);
  }
  for (std::size_t cut = text.find_first_of("_/ ,"); cut != std::string_view::npos;
       cut = text.find_first_of("_/ ,", cut + 1)) {
    std::string_view name = trim(text.substr(0, cut));
    if (name.ends_with(" in")) name.remove_suffix(3);
    // In "I 0.5 sun" the last word belongs to the number, and is no unit of the column.
    label.unit = name.empty() || suns_in_name(text) ? std::nullopt : find_unit(text.substr(cut + 1));
    if (label.unit) return name;
  }
  return text;
}

}  // namespace

std::optional<Unit> find_unit(std::string_view text) {
  const std::string folded = fold(text);
  const auto* const found =
      std::ranges::find_if(kSpellings, [&](const Spelling& s) { return has_word(s.folded, folded); });
  return found != kSpellings.end() ? std::optional(found->unit) : std::nullopt;
}

bool looks_like_unit(std::string_view text) {
  return find_unit(text) || text.starts_with('[') || text.starts_with('(') || has_word("w mw 1 no", fold(text)) ||
         fold(text).empty();
}

Label read_label(std::string_view text) {
  Label label;
  const std::string_view name = trim(take_unit(trim(text), label));
  label.quantity = find_quantity(name);
  // "Voltage 2", "I_dark", "V1" or "Measured current": the first or the last word may say it.
  if (label.quantity == Quantity::kUnknown) {
    label.exact = false;
    const std::size_t density = to_lower(name).find("density");
    label.quantity = find_quantity(
        name.substr(0, density != std::string::npos ? density + 7 : name.find_first_of("_ .-@0123456789")));
    if (label.quantity == Quantity::kUnknown) label.quantity = find_quantity(name.substr(name.find_last_of("_ .") + 1));
  }
  const Dimension dimension = label.unit ? label.unit->dimension : kNone;
  if (label.quantity == Quantity::kUnknown || (!label.exact && dimension != kNone)) {
    if (dimension == kVoltage && label.quantity != Quantity::kVoc) label.quantity = Quantity::kVoltage;
    if ((dimension == kCurrent || dimension == kCurrentDensity) && label.quantity != Quantity::kIsc &&
        label.quantity != Quantity::kJsc) {
      label.quantity = Quantity::kCurrent;
    }
  }
  if (label.quantity == Quantity::kTime && dimension == kTemperature) label.quantity = Quantity::kTemperature;
  if (label.quantity == Quantity::kLight && dimension == kVoltage) label.quantity = Quantity::kVoltage;
  // A lone unit for a name, such as "mV" or "mA/cm2".
  if (const auto lone = find_unit(text);
      lone && !(label.exact && fold(text).size() == 1 && label.quantity != Quantity::kUnknown)) {
    if (lone->dimension == kVoltage) return {Quantity::kVoltage, lone};
    if (lone->dimension == kCurrent || lone->dimension == kCurrentDensity) return {Quantity::kCurrent, lone};
    if (lone->dimension == kLight && lone->symbol != "%") return {Quantity::kLight, lone};
  }
  return label;
}

std::optional<double> suns_in_name(std::string_view text) {
  const std::string lower = to_lower(text);
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  for (std::size_t start = 0; start < lower.size(); ++start) {
    if (!is_digit(lower[start])) continue;
    // File names often spell the decimal mark as "p", as in 0p5sun.
    std::string number;
    std::size_t end = start;
    for (; end < lower.size(); ++end) {
      const bool mark =
          std::string_view(".,p").find(lower[end]) != std::string_view::npos || (lower[end] == '_' && number == "0");
      if (!is_digit(lower[end]) && !(mark && end + 1 < lower.size() && is_digit(lower[end + 1]))) break;
      number += is_digit(lower[end]) ? lower[end] : '.';
    }
    double value = 0;
    const bool whole =
        std::from_chars(number.data(), number.data() + number.size(), value).ptr == number.data() + number.size();
    const std::string after = fold(std::string_view(lower).substr(end, 16));
    for (const std::string_view spelling : {"sun", "wm2", "mwcm2", "%sun"}) {
      if (whole && after.starts_with(spelling)) return value * find_unit(spelling).value_or(Unit{}).factor;
    }
    start = end;
  }
  for (const std::string_view word : {"dark", "dunkel"}) {
    const std::size_t at = lower.find(word);
    const std::size_t end = at + word.size();
    const bool ends_there =
        at != std::string::npos && (end == lower.size() || lower[end] < 'a' || lower[end] > 'z' ||
                                    lower.substr(end).starts_with("iv") || lower.substr(end).starts_with("jv"));
    if (ends_there) return 0;
  }
  return std::nullopt;
}

}  // namespace manysuns
